package journal

import (
	"slices"

	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// changes reports whether anything in the trial touches forwarding toward dest.
func (t *timeline) changes(dest spf.Dest) bool {
	return len(t.index.Toward(dest)) > 0 || t.overChangingLinks(dest) != nil
}

// overChangingLinks returns the routers that start with a next hop on a link that dies or revives.
func (t *timeline) overChangingLinks(dest spf.Dest) (routers []spf.Router) {
	for _, change := range t.record.Links {
		for _, arc := range spf.ArcsOf(change.Link) {
			head := t.wiring.Heads[arc]
			if t.record.Routers[head].Start.To(dest).NextHops.Has(t.wiring.Ports[arc]) {
				routers = append(routers, head)
			}
		}
	}
	return routers
}

// begin turns to a destination at the start of the trial, and finds its exposed sources. It returns the
// writes that bear on it: its own, and those for the segments that its routes push.
func (t *timeline) begin(dest spf.Dest) []Write {
	t.dest = dest
	t.now = -routing.Never
	t.loops = nil
	t.calm = false
	for _, source := range t.exposed {
		t.spent[source] = Spent{}
	}
	t.written.Clear()
	t.paths.turnTo(dest)

	var pushed []forwarding.Target
	plain := true
	for _, r := range t.fancy {
		route := t.record.Routers[r].Start.To(dest)
		if route.Discards != "" || route.Rules != "" || route.Paths != "" {
			pushed = appendPushed(pushed, route.Rules)
			plain = false
		}
	}
	writes := slices.Clip(t.index.Toward(dest))
	for i := range writes {
		pushed = appendPushed(pushed, writes[i].Rules)
	}
	t.tunnelled = slices.Contains(pushed, forwarding.Toward(dest))
	pushed = slices.DeleteFunc(pushed, func(target forwarding.Target) bool { return target.Dest == dest })
	for _, target := range pushed {
		writes = append(writes, t.index.writes[target]...)
	}
	if len(pushed) > 0 {
		sortByTime(writes)
	}

	if plain && len(pushed) == 0 {
		t.exposeByTable(writes)
	} else {
		t.exposeByStep(writes)
	}
	return writes
}

// appendPushed adds the targets of the segments that some rules push, each once.
func appendPushed(targets []forwarding.Target, rules forwarding.Rules) []forwarding.Target {
	for rule := range rules.All {
		for i := range rule.Hop.Push.Depth() {
			if target := rule.Hop.Push.At(i).Target(); !slices.Contains(targets, target) {
				targets = append(targets, target)
			}
		}
	}
	return targets
}

// exposeByTable is for plain routes. They are those of the table, along which the search is much quicker.
func (t *timeline) exposeByTable(writes []Write) {
	changing := t.exposed[:0]
	for i := range writes {
		changing = append(changing, writes[i].Router)
	}
	changing = append(changing, t.overChangingLinks(t.dest)...)
	t.exposed = t.start.Upstream(t.dest, changing)
}

func (t *timeline) exposeByStep(writes []Write) {
	for i := range writes {
		t.paths.inherent[writes[i].Router] = mayChange
	}
	for _, change := range t.record.Links {
		for _, end := range t.wiring.Ends(change.Link) {
			t.paths.inherent[end] = mayChange
		}
	}
	all := slices.AppendSeq(t.exposed[:0], t.wiring.AllRouters())
	t.paths.explore(all)
	clear(t.paths.inherent)
	t.exposed = slices.DeleteFunc(all, func(r spf.Router) bool { return t.paths.riskOf(r) == 0 })
}
