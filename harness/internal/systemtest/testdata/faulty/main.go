// Faulty is the command with modes that misbehave. A test builds it inside a copy of the example's module.
package main

import (
	"runtime"
	"slices"
	"time"

	"microloop/harness/command"
	"microloop/router"
	"microloop/router/mode"

	askfirst "example.org/ask-first"
	"example.org/ask-first/hasty"
)

// faulty does something wrong once SPF has finished.
type faulty struct {
	mode.Plain
	fault func(mode.Router)
}

func (f faulty) Computed() {
	f.Plain.Computed()
	f.fault(f.Router)
}

// deaf discards the packets from its first port.
type deaf struct{ mode.Plain }

func (deaf) Discards(mode.View, mode.Route) mode.Ports { return mode.PortsOf(0) }

func again(r mode.Router, wait time.Duration) { r.After(wait, func() { again(r, wait) }) }

func main() {
	router.Register(askfirst.Mode)
	router.Register(hasty.Mode)
	router.Register(mode.Definition{
		Name:     "deaf",
		New:      func(r mode.Router) mode.Mode { return deaf{mode.Plain{Router: r}} },
		Discards: true,
	})
	for name, fault := range map[string]func(mode.Router){
		"panics":     func(r mode.Router) { r.After(time.Millisecond, func() { panic("planted") }) },
		"no-port":    func(r mode.Router) { r.Install([]mode.Route{throughPort(r, 7)}, nil) },
		"too-long":   func(r mode.Router) { r.Send(0, mode.Message{Kind: "hi", Data: make([]byte, 201)}) },
		"undeclared": func(r mode.Router) { r.Send(0, mode.Message{Kind: "bye"}) },
		"endless":    func(r mode.Router) { again(r, time.Second) },
		"timeless":   func(r mode.Router) { again(r, 0) },
		"exits":      func(mode.Router) { runtime.Goexit() },
		"spins": func(r mode.Router) {
			for r.Ports() > 0 {
				continue
			}
		},
		"erratic": func(r mode.Router) {
			for wait := range map[time.Duration]bool{1: true, 2: true, 3: true, 4: true} {
				r.After(wait*time.Millisecond, func() { r.Note("now") })
				return
			}
		},
		"counts": func(r mode.Router) {
			r.Count("sum", r.Number("addend"))
			r.Advertise([]byte{byte(r.Self()), 1})
			r.After(time.Second, func() {
				for other := range mode.RouterID(r.View().Routers()) {
					if slices.Equal(r.Advertised(other), []byte{byte(other), 1}) {
						r.Count("heard", 1)
					}
				}
			})
		},
	} {
		router.Register(mode.Definition{
			Name:       name,
			New:        func(r mode.Router) mode.Mode { return faulty{mode.Plain{Router: r}, fault} },
			Parameters: []mode.Parameter{mode.Number("addend", 1)},
			Messages:   []string{"hi"},
			Counters:   []string{"sum", "heard"},
			Guarantee:  []mode.Promise{{After: mode.AnyFailure, No: mode.Loops}},
		})
	}
	command.Main()
}

func throughPort(r mode.Router, port int) mode.Route {
	return mode.RouteTo(mode.Dest(r.Self()+1)%4, mode.PortsOf(port))
}
