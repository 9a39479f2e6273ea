// Package daemon runs somebody else's routing software on a router, unmodified, on either clock. It carries
// out the commands that a driver gives, and journals the routes that reach the kernel.
//
// On the stepped clock the fabric steps such a router as it does a speaker's, with three differences.
//
//   - The frames travel in the request. The node tells the daemon the time, and only then puts each frame into
//     its own veth, through a socket that it borrows from the fabric.
//   - The node cannot count the frames that the daemon sends. It shares one processor with the daemon, and
//     sends a marker after them, which no earlier frame of that processor can fall behind.
//   - Nobody can foretell a daemon's writes. So the node holds the call that makes them and announces them, and
//     the fabric sends the audit's checks before it lets the step go on. A route that is deleted and added at
//     one instant is one write.
//
// On the wall clock the kernel's notifications carry no time. A write is timed between the last look that found
// nothing and the one that found it, and any further delay counts as lateness. A higher time scale restarts the
// daemons, so it is never lowered again.
package daemon
