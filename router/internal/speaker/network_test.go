package speaker

import (
	"slices"
	"testing"
	"time"

	"microloop/internal/isis"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/router/internal/modekit"
)

var plain = Catalogue{Mode: func(string) modekit.Factory { return modekit.Modes[0].New }}

// network is speakers joined by links without delay.
type network struct {
	t        testing.TB
	configs  []routing.Config
	speakers []*Speaker
	// ends has the router and the port of each arc's start.
	ends []end
	now  time.Duration
	// lose, if set, says which frames vanish.
	lose func(arc spf.ArcID, frame []byte) bool
	// sent has every frame, by arc.
	sent map[spf.ArcID][][]byte
}

type end struct{ router, port int }

// ring returns a ring of routers that have not been started, with extra links between 0 and 1.
func ring(t testing.TB, routers, extra int) *network {
	n := &network{t: t, sent: map[spf.ArcID][][]byte{}}
	for r := range spf.Router(routers) {
		config := routing.Config{
			Router:      r,
			Routers:     routers,
			Prefixes:    slices.Repeat([]int{1}, routers),
			Convergence: time.Second,
			Seed:        uint64(r),
		}
		config.Timing[timing.Hello] = time.Second
		config.Timing[timing.Retransmit] = 100 * time.Millisecond
		n.configs = append(n.configs, config)
		n.speakers = append(n.speakers, New(plain))
	}
	for k := range routers + extra {
		from := k
		if k >= routers {
			from = 0
		}
		for _, router := range []int{from, (from + 1) % routers} {
			ports := &n.configs[router].Ports
			*ports = append(*ports, routing.Port{Arc: spf.ArcID(len(n.ends)), Metric: 1})
			n.ends = append(n.ends, end{router, len(*ports) - 1})
		}
	}
	return n
}

func (n *network) start() *network {
	for r, s := range n.speakers {
		s.Configure(n.now, n.configs[r])
	}
	n.run(5 * time.Second)
	for _, s := range n.speakers {
		s.Arm(n.now)
	}
	return n
}

func (n *network) run(d time.Duration) {
	until := n.now + d
	for {
		n.deliver()
		if n.now == until {
			return
		}
		n.now = until
		for _, s := range n.speakers {
			n.now = min(n.now, s.Deadline())
		}
		for _, s := range n.speakers {
			s.Advance(n.now)
		}
	}
}

func (n *network) deliver() {
	for moved := true; moved; {
		moved = false
		for r, s := range n.speakers {
			for _, frame := range slices.Clone(s.Take().Frames) {
				frame.Data = slices.Clone(frame.Data)
				arc := n.configs[r].Ports[frame.Port].Arc
				n.sent[arc] = append(n.sent[arc], frame.Data)
				moved = true
				if n.lose == nil || !n.lose(arc, frame.Data) {
					n.inject(arc, frame.Data)
				}
			}
		}
	}
}

func (n *network) inject(arc spf.ArcID, frame []byte) {
	far := n.ends[arc.Reverse()]
	n.speakers[far.router].Receive(n.now, far.port, frame)
}

func (s *Speaker) versions() []isis.Entry {
	var entries []isis.Entry
	for _, e := range s.update.database.all() {
		if e.Lifetime != 0 {
			entries = append(entries, isis.Entry{ID: e.ID, Sequence: e.Sequence, Checksum: e.Checksum})
		}
	}
	return entries
}

// requireConverged checks for idle routers with one database, and the routes that Converged gives.
func (n *network) requireConverged() {
	n.t.Helper()
	for r, want := range Converged(n.configs, plain, &Views{}) {
		s := n.speakers[r]
		sameDatabase := slices.Equal(s.versions(), n.speakers[0].versions())
		sameRoutes := slices.Equal(slices.Collect(s.FIB().Routes), slices.Collect(want.FIB().Routes))
		if !s.Idle() || !sameDatabase || !sameRoutes {
			n.t.Fatalf("router %d: idle %v\ndatabase %v\nrouter 0's %v\nroutes %v\nwant %v",
				r, s.Idle(), s.versions(), n.speakers[0].versions(), s.FIB(), want.FIB())
		}
	}
}
