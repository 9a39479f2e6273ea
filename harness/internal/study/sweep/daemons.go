package sweep

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"microloop/experiments"
	"microloop/harness/internal/drivers"
	"microloop/harness/internal/trial"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/suggest"
	"microloop/topologies"
)

// The keys frr and frr_image are older than drivers, and stand for these.
const (
	frrDriver = "frr-isis"
	frrPrefix = "frr-"
)

// readDrivers gathers those that the experiment may name. One of its own takes the place of one that is built in.
func (p *Sweep) readDrivers() error {
	e := p.Experiment
	notOurs := func(mode string) bool { return trial.Modes().Named(mode).Name == "" }
	for _, name := range drivers.BuiltinNames() {
		if !notOurs(name) {
			return fmt.Errorf("this program's mode %q has the name of a built-in driver; give it another", name)
		}
	}
	if len(e.Daemons)+len(e.FRR)+len(e.Mix) == 0 && !slices.ContainsFunc(e.Modes, notOurs) {
		return nil
	}
	for _, d := range drivers.Builtin() {
		p.drivers = append(p.drivers, new(*d))
	}
	for i, own := range e.Daemons {
		file := cmp.Or(own.File, fmt.Sprintf("%s, in the driver %s", p.place(Item("daemons", i)), own.Name))
		d, err := drivers.Parse(file, own.Text)
		if err != nil {
			return err
		}
		sameName := func(other experiments.Daemon) bool { return other.Name == d.Name }
		switch {
		case d.Name != own.Name:
			return p.Errorf(Item("daemons", i), "the driver %q calls itself %q", own.Name, d.Name)
		case slices.IndexFunc(e.Daemons, sameName) != i:
			return p.Errorf(Item("daemons", i), "two drivers are named %q", d.Name)
		case !notOurs(d.Name):
			return fmt.Errorf("%s: %q is the name of one of our speaker's modes; choose another", file, d.Name)
		}
		p.drivers = p.drivers.With(d)
	}
	return nil
}

// UseFRRImage applies frr_image, which only the runtime docker heeds, to the trials' drivers.
func (p *Sweep) UseFRRImage() {
	for _, d := range p.drivers {
		if image := p.Experiment.FRRImage; image != "" && strings.HasPrefix(d.Name, frrPrefix) && d.Install.FromHost() {
			d.UseImage(image)
		}
	}
}

// modes lists all that the experiment may name.
func (p *Sweep) modes() []string {
	names := Modes()
	for _, d := range p.drivers {
		for _, mode := range d.Modes() {
			if !slices.Contains(names, mode.Name) {
				names = append(names, mode.Name)
			}
		}
	}
	return names
}

// described returns what a mode says of itself, or the zero value if there is no such mode.
func (p *Sweep) described(mode string) routing.Mode {
	return trial.Spec{Mode: mode, Driver: p.drivers.OfMode(mode)}.Described()
}

// mixedIn returns the drivers that the keys mix and frr put among a mode's routers.
func (p *Sweep) mixedIn(mode string) (mixed drivers.Set) {
	for _, name := range slices.Sorted(maps.Keys(p.Experiment.Mix)) {
		mixed = append(mixed, p.drivers.Named(name))
	}
	if len(p.Experiment.FRR) > 0 && !p.described(mode).Daemon {
		mixed = mixed.With(p.drivers.Named(frrDriver))
	}
	return mixed
}

// Drivers returns those that some trial runs.
func (p *Sweep) Drivers() (used drivers.Set) {
	for _, mode := range p.Experiment.Modes {
		if d := p.drivers.OfMode(mode); d != nil {
			used = used.With(d)
		}
		for _, d := range p.mixedIn(mode) {
			used = used.With(d)
		}
	}
	return used
}

func (p *Sweep) checkMix() error {
	for _, name := range slices.Sorted(maps.Keys(p.Experiment.Mix)) {
		if p.drivers.Named(name) == nil {
			return p.Errorf("mix."+name, "there is no driver %q%s", name, suggest.Hint(name, p.drivers.Names()))
		}
		if len(p.Experiment.Mix[name]) == 0 {
			return p.Errorf("mix."+name, "mix names no router for %s", name)
		}
	}
	return nil
}

// checkDaemons refuses what no daemon can do.
func (p *Sweep) checkDaemons() error {
	e := p.Experiment
	mixKey := "mix"
	if len(e.Mix) == 0 {
		mixKey = "frr"
	}
	for i, mode := range e.Modes {
		protocol := drivers.ISIS
		if d := p.drivers.OfMode(mode); d != nil {
			protocol = d.Protocol
			if cause := p.daemonRefusal(d); cause != "" {
				return p.Errorf(Item("modes", i), "the mode %q runs a daemon, which %s", mode, cause)
			}
		}
		for _, d := range p.mixedIn(mode) {
			switch cause := p.daemonRefusal(d); {
			case cause != "":
				return p.Errorf(mixKey, "%s is a daemon, which %s", d.Name, cause)
			case d.Protocol != protocol:
				return p.Errorf("mix."+d.Name, "%s speaks %s, and cannot be mixed with the mode %q, which speaks %s",
					d.Name, d.Protocol, mode, protocol)
			}
		}
	}
	p.noteDrivers()
	return nil
}

func (p *Sweep) daemonRefusal(d *drivers.Driver) string {
	e := p.Experiment
	switch {
	case e.Runtime == "sim":
		return "cannot run in sim; choose the runtime docker or netns"
	case e.Protect != unprotected:
		return "builds no repair tunnels and never forwards by its backups; leave out protect"
	case e.Clock == trial.Stepped && d.WallClock:
		return "needs the wall clock, as its driver says; choose the clock auto or wall"
	}
	return ""
}

func (p *Sweep) noteDrivers() {
	used := p.Drivers()
	for _, own := range p.Experiment.Daemons {
		switch {
		case used.Named(own.Name) == nil:
			p.Notices = append(p.Notices, fmt.Sprintf("no trial uses the driver %s; add it to the modes", own.Name))
		case slices.Contains(drivers.BuiltinNames(), own.Name):
			p.Notices = append(p.Notices, fmt.Sprintf("your own %s takes the place of the built-in one", own.Name))
		}
	}
}

// CheckTrust refuses to run the commands of a driver that the user has not named.
func (p *Sweep) CheckTrust() error {
	used := p.Drivers()
	for i, own := range p.Experiment.Daemons {
		if own.Trusted || used.Named(own.Name) == nil {
			continue
		}
		file := cmp.Or(own.File, "FILE (a results folder has it as drivers/"+own.Name+".yaml)")
		return p.Errorf(Item("daemons", i), "the driver %s is not built in, and its commands would run as you; "+
			"read it, and if you trust it add --daemon %s", own.Name, file)
	}
	return nil
}

// mixes has, for one topology, the routers that run another driver than their mode's.
type mixes struct {
	amongSpeakers, amongDaemons map[spf.Router]*drivers.Driver
}

func (p *Sweep) mixesOn(t *topologies.Topology) (m mixes, err error) {
	e := p.Experiment
	place := func(into map[spf.Router]*drivers.Driver, path, name string, names []string) error {
		routers, err := p.routerSet(t, path, names)
		for _, r := range routers {
			if other := into[r]; other != nil && other.Name != name {
				return p.Errorf(path, "%q is to run both %s and %s", t.Routers[r].Name, other.Name, name)
			}
			into[r] = p.drivers.Named(name)
		}
		return err
	}
	m.amongDaemons = map[spf.Router]*drivers.Driver{}
	for _, name := range slices.Sorted(maps.Keys(e.Mix)) {
		if err := place(m.amongDaemons, "mix."+name, name, e.Mix[name]); err != nil {
			return m, err
		}
	}
	m.amongSpeakers = maps.Clone(m.amongDaemons)
	return m, place(m.amongSpeakers, "frr", frrDriver, e.FRR)
}

// of returns the routers that run another driver than one of a mode, which is nil for a mode of our speaker.
func (m mixes) of(modes *drivers.Driver) map[spf.Router]*drivers.Driver {
	mixed := m.amongSpeakers
	if modes != nil {
		mixed = m.amongDaemons
	}
	if len(mixed) == 0 {
		return nil
	}
	return mixed
}
