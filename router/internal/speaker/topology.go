package speaker

import (
	"slices"
	"time"

	"microloop/internal/address"
	"microloop/internal/isis"
	"microloop/internal/mix"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// advert is what one router's fragments say together. It never changes once made.
type advert struct {
	modekit.Advertisement
	links      []link
	overloaded bool
	hasPrefix  bool
	shared     []routing.Originated
	// digest covers all that a view takes from the advert.
	digest uint64
}

type link struct {
	spf.Arc
	localID, remoteID uint32
	protected         bool
	// groups is nil for most links, which a pointer keeps small.
	groups *[]uint32
}

func (l *link) allGroups() []uint32 {
	if l.groups == nil {
		return nil
	}
	return *l.groups
}

func (l link) equals(k link) bool {
	sameEnds := l.localID == k.localID && l.remoteID == k.remoteID
	return l.Arc == k.Arc && sameEnds && l.protected == k.protected && slices.Equal(l.allGroups(), k.allGroups())
}

// risks returns the link's groups, but for those declared for maintenance alone.
func (l *link) risks() []uint32 {
	forMaintenance := func(group uint32) bool { return group >= routing.FirstMaintenanceGroup }
	return slices.DeleteFunc(slices.Clone(l.allGroups()), forMaintenance)
}

// topology is the database as a graph.
type topology struct {
	// adverts is nil for a router whose first fragment is missing.
	adverts layered[*advert]
	// digest is the exclusive or of the adverts' digests.
	digest uint64
	// view is nil until someone asks for it after a change.
	view  *spf.Graph
	views *Views
	// sharedDests is how many destinations there are beside the routers' own.
	sharedDests int
	// built is the last view, and stale has the routers whose links may differ from it.
	built *spf.Graph
	stale []spf.Router
}

func newTopology(config *routing.Config, views *Views) topology {
	return topology{
		adverts:     layered[*advert]{items: make([]*advert, config.Routers)},
		views:       views,
		sharedDests: len(config.Prefixes) - config.Routers,
	}
}

func (t *topology) routers() int { return t.adverts.len() }

func (t *topology) advertOf(router spf.Router) *advert { return t.adverts.at(int(router)) }

// newAdvert takes from the configuration only how many routers and destinations the lab has.
func newAdvert(router spf.Router, lab *routing.Config, fragments []stored) *advert {
	if len(fragments) == 0 || fragments[0].ID.Fragment() != 0 || fragments[0].Lifetime == 0 {
		return nil
	}
	a := &advert{overloaded: fragments[0].Overload, digest: mix.In(0, uint64(router))}
	a.ConvergenceTime = time.Duration(fragments[0].ConvergenceMS) * time.Millisecond
	a.Data = fragments[0].Data
	for _, f := range fragments {
		a.Sequence += uint64(f.Sequence)
		if f.Lifetime == 0 {
			continue
		}
		f.LSP = f.Whole()
		a.links = slices.Grow(a.links, len(f.Neighbours))
		for _, n := range f.Neighbours {
			to := address.RouterWith(n.System, lab.Routers)
			toAnotherRouter := to >= 0 && to != router && n.Pseudonode == 0
			usableMetric := !n.Narrow && n.Metric <= spf.Drained
			if toAnotherRouter && usableMetric {
				a.addLink(router, to, n, f.Risks)
			}
		}
		for _, p := range f.Prefixes {
			a.addPrefix(router, p, lab)
		}
	}
	if a.overloaded {
		a.digest = mix.In(a.digest, 1)
	}
	return a
}

func (a *advert) addPrefix(from spf.Router, p isis.Prefix, lab *routing.Config) {
	dest, isDest := address.DestOf(p.Addr())
	if !isDest || p.Prefix != address.Prefix(dest) {
		return
	}
	if dest == from.Dest() {
		a.hasPrefix = true
		a.Segments = p.HasIndex && p.Index == uint32(from)
	} else if int(dest) >= lab.Routers && int(dest) < len(lab.Prefixes) {
		a.shared = append(a.shared, routing.Originated{Dest: dest, Cost: p.Metric})
		a.digest = mix.In(a.digest, uint64(dest)<<32|uint64(p.Metric))
	}
}

// sharedOf returns the shared destinations of an advert, which may be nil.
func sharedOf(a *advert) []routing.Originated {
	if a == nil {
		return nil
	}
	return a.shared
}

func (a *advert) addLink(from, to spf.Router, n isis.Neighbour, risks []isis.SharedRisk) {
	l := link{
		Arc:       spf.Arc{From: from, To: to, ID: spf.ArcID(n.LocalID) - 1, Metric: max(1, n.Metric)},
		localID:   n.LocalID,
		remoteID:  n.RemoteID,
		protected: n.Protected,
	}
	if n.LocalID == 0 {
		// A router that does not number its links gets numbers by neighbour and order.
		l.ID = spf.ArcID(-1 - to)
		for slices.ContainsFunc(a.links, func(k link) bool { return k.ID == l.ID }) {
			l.ID -= address.MaxRouters
		}
	}
	for _, risk := range risks {
		if risk.System == n.System && risk.LocalID == n.LocalID {
			l.groups = new(append(l.allGroups(), risk.Groups...))
		}
	}
	for _, group := range l.risks() {
		a.digest = mix.In(a.digest, uint64(group))
	}
	a.links = append(a.links, l)
	a.digest = mix.In(a.digest, uint64(to)<<32|uint64(l.Metric))
	a.digest = mix.In(a.digest, uint64(l.localID)<<32|uint64(l.remoteID))
}

// twoWay reports whether the far end advertises the link too.
func (t *topology) twoWay(l *link) bool {
	far := t.advertOf(l.To)
	if far == nil {
		return false
	}
	for i := range far.links {
		back := &far.links[i]
		if back.To == l.From && (l.localID == 0 || back.localID == 0 || back.localID == l.remoteID) {
			return true
		}
	}
	return false
}

// changedNeighbours returns at least those to which two adverts of a router have different links.
func changedNeighbours(old, a *advert) (neighbours []spf.Router) {
	before := linksOf(old)
	after := linksOf(a)
	for len(before) > 0 && len(after) > 0 && before[0].equals(after[0]) {
		before = before[1:]
		after = after[1:]
	}
	for len(before) > 0 && len(after) > 0 && before[len(before)-1].equals(after[len(after)-1]) {
		before = before[:len(before)-1]
		after = after[:len(after)-1]
	}
	for _, links := range [][]link{before, after} {
		for i := range links {
			neighbours = append(neighbours, links[i].To)
		}
	}
	return neighbours
}

func linksOf(a *advert) []link {
	if a == nil {
		return nil
	}
	return a.links
}

// around returns the usable links between a router and some of its neighbours.
func (t *topology) around(router spf.Router, neighbours []spf.Router) []*link {
	own := t.advertOf(router)
	if own == nil {
		return nil
	}
	var usable []*link
	for i := range own.links {
		l := &own.links[i]
		if !slices.Contains(neighbours, l.To) || !t.twoWay(l) {
			continue
		}
		usable = append(usable, l)
		for j := range t.advertOf(l.To).links {
			back := &t.advertOf(l.To).links[j]
			if back.To == router && t.twoWay(back) && !slices.Contains(usable, back) {
				usable = append(usable, back)
			}
		}
	}
	return usable
}

func (t *topology) overloaded(router spf.Router) bool {
	return t.advertOf(router) != nil && t.advertOf(router).overloaded
}

func (t *topology) hasPrefix(router spf.Router) bool {
	return t.advertOf(router) != nil && t.advertOf(router).hasPrefix
}

// set puts a router's advert in place. The caller must drop the view if that has changed.
func (t *topology) set(router spf.Router, a *advert) {
	t.toggle(t.advertOf(router))
	t.toggle(a)
	t.adverts.set(int(router), a)
	t.stale = append(t.stale, router)
	if len(t.stale) > t.routers() {
		t.built = nil
		t.stale = nil
	}
}

// toggle takes an advert out of the digest or puts it in, and marks its neighbours as stale.
func (t *topology) toggle(a *advert) {
	if a == nil {
		return
	}
	t.digest ^= a.digest
	if t.built == nil {
		return
	}
	t.stale = slices.Grow(t.stale, len(a.links))
	for i := range a.links {
		t.stale = append(t.stale, a.links[i].To)
	}
}

// overwrite takes in a router's new advert without working out what that changes.
func (t *topology) overwrite(router spf.Router, a *advert) {
	t.set(router, a)
	t.view = nil
}

// renew is overwrite for a checkpoint. A change of mode renews every LSP and few links, so it keeps what it can.
func (t *topology) renew(router spf.Router, a *advert) {
	if old := t.advertOf(router); old != nil && a != nil && old.digest == a.digest {
		t.adverts.set(int(router), a)
		if slices.EqualFunc(old.links, a.links, link.equals) {
			a.links = old.links
		}
		return
	}
	t.overwrite(router, a)
}

// replace takes in a router's new advert and returns what that changes.
func (t *topology) replace(router spf.Router, a *advert) mode.News {
	news := mode.News{Origin: router}
	old := t.advertOf(router)
	neighbours := changedNeighbours(old, a)
	before := t.around(router, neighbours)
	t.set(router, a)
	if old != nil {
		news.PreviousSequence = old.Sequence
		news.Overloaded = t.overloaded(router)
		news.OverloadChanged = a != nil && old.overloaded != a.overloaded
	}
	after := t.around(router, neighbours)
	for _, l := range before {
		if metric := metricOf(l, after); metric != l.Metric {
			news.Changes = append(news.Changes, t.change(l, l.Metric, metric))
		}
	}
	for _, l := range after {
		if metricOf(l, before) == 0 {
			news.Changes = append(news.Changes, t.change(l, 0, l.Metric))
		}
	}
	if len(news.Changes) > 0 || news.OverloadChanged || !slices.Equal(sharedOf(old), sharedOf(a)) {
		t.view = nil
	}
	return news
}

func metricOf(l *link, among []*link) uint32 {
	for _, k := range among {
		if k.From == l.From && k.To == l.To && k.ID == l.ID {
			return k.Metric
		}
	}
	return 0
}

func (t *topology) change(l *link, from, to uint32) mode.Change {
	comesOrGoes := from == 0 || to == 0
	avoided := l.Metric == spf.Drained || t.overloaded(l.From) || t.overloaded(l.To)
	c := mode.Change{
		From:      l.From,
		To:        l.To,
		ID:        l.ID,
		Old:       from,
		New:       to,
		Protected: l.protected,
		Groups:    l.allGroups(),
		Unused:    comesOrGoes && avoided,
	}
	if c.Sudden() {
		c.Groups = l.risks()
	}
	return c
}
