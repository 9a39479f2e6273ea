package speaker

import (
	"math"
	"slices"
	"time"

	"microloop/internal/address"
	"microloop/internal/isis"
	"microloop/internal/routing"
	"microloop/internal/timing"
)

const (
	// linkRoom is what a fragment has for links, beside the header, hostname and prefix.
	linkRoom = 1150
	// prefixRoom bounds what a shared destination takes of that.
	prefixRoom = 10
	// blockRoom is what the block of labels and the router's own segment take of that.
	blockRoom = 30
	// dataRoom is what a mode's data can take of that.
	dataRoom = isis.MaxData + 8
	// firstNodeLabel begins the block of labels that all share. A router's number is its index there.
	firstNodeLabel = 16_000
	// firstLinkLabel is the segment of a router's first port.
	firstLinkLabel = 100_000
)

// advertised is what the router's LSP says of a port, besides its adjacency.
type advertised struct {
	protected bool
	// unconfirmed keeps a new adjacency out of the LSP while the neighbour's own LSP may be stale.
	unconfirmed bool
	// metric is the one in force. The one that the operator wants is in the configuration.
	metric uint32
}

// origination generates the router's own LSPs (ISO 10589, 7.3.4 to 7.3.9).
type origination struct {
	*local
	ports      ports
	update     *updateProcess
	overloaded bool
	// data is what the mode advertises. Unless it is nil, the first fragment keeps room for the longest.
	data     []byte
	throttle timing.Throttle
	timer    *timer
	mode     advertiser
}

// advertiser says what the router's mode wants in the LSP.
type advertiser interface {
	convergenceTime() time.Duration
}

// schedule has the LSPs brought up to date. A wait that is under way stands, unless none is called for.
func (o *origination) schedule() {
	wait := o.throttle.Wait(o.timers.now, o.pace.modelled)
	if wait < o.pace.adjacencyWait && !o.ports.allUp() {
		wait = o.pace.adjacencyWait
	}
	if wait == 0 {
		o.timer.Stop()
	}
	if !o.timer.pending() {
		o.timer = o.timers.after(wait, o.originate)
	}
}

func (o *origination) setMetric(p *port, metric uint32) {
	if p.metric != metric {
		p.metric = metric
		o.note(routing.Note{Kind: routing.NoteMetric, Peer: p.neighbour, Value: int(metric)})
		o.schedule()
	}
}

func (o *origination) setProtected(p *port, protected bool) {
	if p.protected != protected {
		p.protected = protected
		o.schedule()
	}
}

func (o *origination) setOverload(on bool) {
	o.overloaded = on
	o.schedule()
}

func (o *origination) confirm(id isis.LSPID) {
	for _, p := range o.ports {
		if p.unconfirmed && id == isis.NewLSPID(p.system, 0) {
			p.unconfirmed = false
			o.schedule()
		}
	}
}

// ownLSPs returns the fragments that describe the router. A port keeps its fragment whether it
// is up or not, or else a neighbour would see links vanish as they moved.
func (o *origination) ownLSPs() []isis.LSP {
	lsps := []isis.LSP{o.firstFragment()}
	lsps[0].Neighbours = make([]isis.Neighbour, 0, len(o.ports))
	used := 0
	if o.hasSegments() {
		used = blockRoom
	}
	if o.data != nil {
		used += dataRoom
	}
	fragmentWith := func(room int) *isis.LSP {
		used += room
		if used > linkRoom {
			lsps = append(lsps, isis.LSP{})
			used = room
		}
		return &lsps[len(lsps)-1]
	}
	for _, shared := range o.config.Shared {
		lsp := fragmentWith(prefixRoom)
		lsp.Prefixes = append(lsp.Prefixes, isis.Prefix{Prefix: address.Prefix(shared.Dest), Metric: shared.Cost})
	}
	for _, p := range o.ports {
		lsp := fragmentWith(o.room(p))
		if p.up() && !p.unconfirmed {
			o.addLink(lsp, p)
		}
	}
	for i := range lsps {
		lsps[i].Entry = isis.Entry{ID: isis.NewLSPID(o.system, byte(i)), Lifetime: lifetime, Sequence: seasoned}
		lsps[i].Seal()
	}
	return lsps
}

func (o *origination) hasSegments() bool { return o.config.Needs&routing.SegmentIDs != 0 }

// firstFragment returns what the router says of itself, without its links.
func (o *origination) firstFragment() isis.LSP {
	router := o.config.Router
	roundedUp := (o.mode.convergenceTime() + time.Millisecond - 1) / time.Millisecond
	lsp := isis.LSP{
		Overload:      o.overloaded,
		Data:          o.data,
		Hostname:      o.config.Name,
		Prefixes:      []isis.Prefix{{Prefix: address.Prefix(router.Dest())}},
		ConvergenceMS: uint16(min(math.MaxUint16, roundedUp)),
	}
	if o.hasSegments() {
		lsp.Block = isis.LabelBlock{Router: address.Own(router), First: firstNodeLabel, Size: address.MaxRouters}
		lsp.Prefixes[0].HasIndex = true
		lsp.Prefixes[0].Index = uint32(router)
	}
	return lsp
}

func (o *origination) addLink(lsp *isis.LSP, p *port) {
	neighbour := isis.Neighbour{
		System:    p.system,
		Metric:    p.metric,
		LocalID:   circuitID(p.arc),
		RemoteID:  p.circuit,
		Protected: p.protected,
	}
	if o.hasSegments() {
		neighbour.Label = firstLinkLabel + uint32(p.index)
	}
	lsp.Neighbours = append(lsp.Neighbours, neighbour)
	if groups := o.config.Ports[p.index].Groups; len(groups) > 0 {
		risk := isis.SharedRisk{System: p.system, LocalID: neighbour.LocalID, RemoteID: p.circuit, Groups: groups}
		lsp.Risks = append(lsp.Risks, risk)
	}
}

// room bounds the octets that a port takes in an LSP.
func (o *origination) room(p *port) int {
	const (
		neighbour  = 27
		label      = 8
		riskHeader = 18
		perGroup   = 5
	)
	room := neighbour
	if o.hasSegments() {
		room += label
	}
	if groups := o.config.Ports[p.index].Groups; len(groups) > 0 {
		room += riskHeader + perGroup*len(groups)
	}
	return room
}

// originate issues the fragments that have changed, and purges those that are left over.
func (o *origination) originate() {
	lsps := o.ownLSPs()
	changed := false
	for _, lsp := range lsps {
		known, found := o.update.database.find(lsp.ID)
		if !found {
			o.reissue(lsp, o.pace.firstSequence-1)
			changed = true
		} else if known.Lifetime == 0 || !known.SameContent(&lsp) {
			o.reissue(lsp, known.Sequence)
			changed = true
		}
	}
	if changed {
		o.throttle.Sent(o.timers.now, o.pace.modelled)
	}
	for _, e := range o.update.database.fragments(o.system) {
		if int(e.ID.Fragment()) >= len(lsps) && e.Lifetime != 0 {
			o.update.purge(e.Entry)
		}
	}
}

func (o *origination) reissue(lsp isis.LSP, above uint32) {
	if above == math.MaxUint32 {
		return // the standard has the router wait until that LSP has aged out
	}
	lsp.Sequence = above + 1
	lsp.Lifetime = lifetime
	lsp.Seal()
	o.update.accept(&lsp)
}

// reclaim supersedes a version of the router's own LSP that it did not issue, such as one from
// before a restart (ISO 10589, 7.3.16.1). It reports whether entry was one.
func (o *origination) reclaim(entry isis.Entry) bool {
	if entry.ID.System() != o.system || entry.Sequence == 0 {
		return false
	}
	if known, found := o.update.database.find(entry.ID); found {
		order := entry.Compare(known.Entry)
		same := order == 0 && (entry.Checksum == known.Checksum || entry.Lifetime == 0)
		if order < 0 || same {
			return false
		}
	}
	lsps := o.ownLSPs()
	if i := slices.IndexFunc(lsps, func(l isis.LSP) bool { return l.ID == entry.ID }); i >= 0 {
		o.reissue(lsps[i], entry.Sequence)
	} else {
		o.update.purge(entry)
	}
	return true
}
