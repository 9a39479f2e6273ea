package modekit

import (
	"errors"
	"slices"

	"microloop/internal/spf"
	"microloop/router/mode"
)

// Why news cannot be part of the event so far.
var (
	ErrMixed     = errors.New("one change was for the worse and another for the better")
	ErrUnrelated = errors.New("two changes had no router or shared-risk group in common")
)

// Event deduces one event from the news that reports it (oFIB draft, 4.1). Its zero value has none yet.
type Event struct {
	// Worse is true for links or routers that go down and metrics that rise.
	Worse bool
	// Changes has each arc once, from its first metric to its last.
	Changes []mode.Change
	// Overload says that a router's overload bit has changed.
	Overload bool

	// begun is set by the first change, which decides Worse.
	begun bool
	// routers and groups are what all changes have in common. They only shrink once the event has begun.
	routers []spf.Router
	groups  []uint32
}

// Add takes in news, or says why it belongs to another event.
func (e *Event) Add(n mode.News) error {
	if n.OverloadChanged {
		e.Overload = true
		if err := e.narrow(n.Overloaded, []spf.Router{n.Origin}, nil); err != nil {
			return err
		}
	}
	for _, c := range n.Changes {
		if err := e.narrow(c.Worse(), []spf.Router{c.From, c.To}, c.Groups); err != nil {
			return err
		}
		sameArc := func(known mode.Change) bool { return known.From == c.From && known.ID == c.ID }
		if i := slices.IndexFunc(e.Changes, sameArc); i >= 0 {
			e.Changes[i].New = c.New
		} else {
			e.Changes = append(e.Changes, c)
		}
	}
	return nil
}

func (e *Event) narrow(worse bool, routers []spf.Router, groups []uint32) error {
	if !e.begun {
		e.begun = true
		e.Worse = worse
		e.routers = routers
		e.groups = slices.Clone(groups)
		return nil
	}
	if worse != e.Worse {
		return ErrMixed
	}
	e.routers = slices.DeleteFunc(e.routers, func(r spf.Router) bool { return !slices.Contains(routers, r) })
	e.groups = slices.DeleteFunc(e.groups, func(g uint32) bool { return !slices.Contains(groups, g) })
	if len(e.routers)+len(e.groups) == 0 {
		return ErrUnrelated
	}
	return nil
}

// OneLink reports whether the event is one link's, in one direction or both.
func (e *Event) OneLink() bool { return !e.Overload && OneLink(e.Changes) }

// Suspects returns the routers that all the links of a router or line-card event end at. Parallel
// links leave two.
func (e *Event) Suspects() []spf.Router {
	if e.OneLink() {
		return nil
	}
	return e.routers
}

// Root returns the router of a router or line-card event.
func (e *Event) Root() (router spf.Router, ok bool) {
	if len(e.Suspects()) == 0 {
		return 0, false
	}
	return slices.Min(e.routers), true
}

// OneLink reports whether there is one change, or one to each direction between two routers.
func OneLink(changes []mode.Change) bool {
	if len(changes) != 2 {
		return len(changes) == 1
	}
	there := changes[0]
	back := changes[1]
	return there.From == back.To && there.To == back.From
}
