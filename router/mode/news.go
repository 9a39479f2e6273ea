package mode

import (
	"slices"
)

// News is what one LSP changed among the links that pass the two-way check.
type News struct {
	Origin RouterID
	// PreviousSequence is the sum of the sequence numbers of the origin's fragments before this LSP.
	PreviousSequence uint64
	Changes          []Change
	// OverloadChanged says that the origin's overload bit has changed to Overloaded.
	OverloadChanged, Overloaded bool
	// AdvertisedChanged says that Router.Advertised has changed for the origin. No SPF follows from that alone.
	AdvertisedChanged bool
}

// Change is one arc's change of metric. A metric of 0 means that the arc is absent.
type Change struct {
	From, To RouterID
	ID       ArcID
	Old, New uint32
	// Protected says that From has advertised a repair for the arc. Groups are its shared-risk groups.
	Protected bool
	Groups    []uint32
	// Unused says that the arc came or went while drained, or beside an overloaded router.
	Unused bool
}

// Worse reports whether the arc went down or up in metric.
func (c Change) Worse() bool {
	gone := c.New == 0
	raised := c.Old != 0 && c.New > c.Old
	return gone || raised
}

// Sudden reports whether the arc vanished while it could carry transit traffic.
func (c Change) Sudden() bool { return c.New == 0 && !c.Unused }

// Unprotected reports whether the arc vanished suddenly, and its head had advertised no repair.
func (c Change) Unprotected() bool { return c.Sudden() && !c.Protected }

// Arc returns the arc as it is where it attracts most: before a change for the worse, and after one
// for the better.
func (c Change) Arc() Arc {
	arc := Arc{From: c.From, To: c.To, ID: c.ID, Metric: c.New}
	if c.Worse() {
		arc.Metric = c.Old
	}
	return arc
}

// Harmless reports whether the news moves no traffic between routers that stay connected, as when a
// drained link is cut.
func (n News) Harmless() bool {
	used := func(c Change) bool { return !c.Unused }
	return !n.OverloadChanged && !slices.ContainsFunc(n.Changes, used)
}
