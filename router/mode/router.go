package mode

import "time"

// Router is what a mode can see and do. It knows only what a real one could.
// Later releases may add methods, to View and Timer too, so implement none of them outside tests.
type Router interface {
	Self() RouterID
	// Time and Number return this router's value of one of the definition's Parameters.
	Time(parameter string) time.Duration
	Number(parameter string) int

	// Now is only good for differences.
	Now() time.Duration
	// After calls f once d has passed. No trial ends while such a call is pending, and d is at most a day.
	After(d time.Duration, f func()) Timer

	// View returns the network as the database has it now, and LastComputed as SPF last had it.
	View() View
	LastComputed() View
	// Computing reports whether an SPF is still to finish.
	Computing() bool

	// Routes returns those of a view's routes that differ from the planned ones, by destination.
	Routes(View) []Route
	// Planned returns the route that the FIB will hold once all that was installed is written.
	Planned(Dest) Route
	// Install writes those routes that differ from the planned ones, at the modelled speed. It calls
	// done, unless nil, when they and all before them are in the FIB.
	Install(routes []Route, done func())

	// Ports says how many there are. They are numbered from 0.
	Ports() int
	// Port returns that of one of the router's own arcs.
	Port(ArcID) int
	// Neighbour returns the router behind a port, and whether the adjacency is up.
	Neighbour(port int) (router RouterID, up bool)
	// Send drops the message if the adjacency is not up. A router may send 100,000 in a trial.
	Send(port int, message Message)

	// Advertise puts at most MaxData octets in the router's LSP, in place of the last.
	Advertise(data []byte)
	// Advertised returns those of any router, which are none if it does not run the mode.
	Advertised(RouterID) []byte
	SetMetric(port int, metric uint32)
	SetOverload(bool)

	// Count adds to one of the definition's Counters.
	Count(counter string, n int)
	// Note puts a few words on the router's line of the report's timeline.
	Note(text string)
}

// Timer is a pending call.
type Timer interface {
	// Stop cancels the call if it has not been made.
	Stop()
}
