package speaker

import (
	"microloop/internal/forwarding"
	"microloop/internal/spf"
)

// prepareRepairs brings the repairs up to date with a view, at no modelled cost.
func (f *fibWriter) prepareRepairs(view *spf.Graph) {
	var wanted forwarding.FIB
	if f.repair != nil {
		for _, route := range f.repair.Prepare(view) {
			wanted.Set(route)
		}
	}
	before := forwarding.FIB{Around: f.written.Around}
	for route := range wanted.All {
		f.write(wanted.Route(route.Target))
	}
	// This withdraws the ways around that are not wanted any more.
	for route := range before.All {
		f.write(wanted.Route(route.Target))
	}
}

// reapplyRepairs moves the routes that use a dead port to the backups last prepared.
func (f *fibWriter) reapplyRepairs() {
	if f.dead != "" {
		f.rewriteRepairs()
	}
}

func (f *fibWriter) protects(port int) bool { return f.repair != nil && f.repair.Protects(port) }

// reroute moves all that uses a dead port to its backups, or back, at no modelled cost. Each route
// stays there until it is next written.
func (f *fibWriter) reroute(port int, dead bool) {
	if f.repair != nil {
		f.dead = f.dead.Setting(port, dead)
		f.rewriteRepairs()
	}
}

func (f *fibWriter) rewriteRepairs() {
	for route := range f.written.Routes {
		f.write(route)
	}
}

// repaired returns a route as it must be written while some ports are dead.
func (f *fibWriter) repaired(route forwarding.Route) forwarding.Route {
	route = route.Unrepaired()
	if !route.IsDest() {
		return route
	}
	if dead := route.NextHops.Within(f.dead); dead != "" {
		return f.repair.Apply(route, dead)
	}
	return route
}
