// Package kernel is a router's view of Linux: its interfaces, its FIB and its sockets.
//
// It turns the model of package forwarding into these:
//
//   - Next hops are a route to the router's /31, and other hops for bare packets a route to its host's address.
//   - What differs by port of arrival is a table for that port, behind an ip rule.
//   - A segment is one level of VXLAN-GPE, whose source address selects the table that pushes the next.
//   - A list of more than three has a tunnel to the router itself after every second one, since some kernels
//     nest no deeper.
//
// A write adds the new discards, replaces the route and then removes the old discards, so that no state in
// between forwards what both would discard.
package kernel
