package simtest

import (
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"microloop/harness/internal/labtest"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/routing"
	"microloop/internal/testenv"
	"microloop/internal/timing"
	"microloop/topologies"
)

const ms = time.Millisecond

// The cases keep so little memory that the collector would otherwise run all the time.
func TestMain(m *testing.M) {
	debug.SetGCPercent(800)
	m.Run()
}

// network is a random case. Small metrics give ECMP; the spanning tree that it grows from leaves
// bridges, and the links added to it can be parallel.
type network struct {
	*rand.Rand
	topology *topologies.Topology
	timing   *timing.Model
	seed     uint64
}

// eachNetwork runs a property on seeded networks: a third of count, and many times count in the long forms.
func eachNetwork(t *testing.T, count int, symmetric bool, property func(*testing.T, network)) {
	count = testenv.Cases(count/3, 6*count, 40*count)
	for seed := range uint64(count) {
		n := network{Rand: rand.New(rand.NewPCG(seed, 7)), seed: seed}
		n.topology = n.randomTopology(symmetric)
		n.timing = n.randomTiming()
		if !t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { property(t, n) }) {
			t.Fatalf("on %+v\nwith %+v", *n.topology, *n.timing)
		}
	}
}

func (n network) randomTopology(symmetric bool) *topologies.Topology {
	t := &topologies.Topology{Name: "random"}
	largest := oneOf(n, 2, 5, 40)
	link := func(a, b int) {
		l := topologies.Link{From: a, To: b, Metric: uint32(1 + n.IntN(largest)), Delay: n.upTo(8 * ms)}
		l.ReverseMetric = l.Metric
		if !symmetric && n.IntN(2) == 0 {
			l.ReverseMetric = uint32(1 + n.IntN(largest))
		}
		t.Links = append(t.Links, l)
	}
	routers := 5 + n.IntN(7)
	for r := range routers {
		t.Routers = append(t.Routers, topologies.Router{Name: fmt.Sprint("R", r)})
		if r > 0 {
			link(max(0, r-1-n.IntN(2)), r)
		}
	}
	for range 2 + n.IntN(routers) {
		a := n.IntN(routers)
		b := n.IntN(routers)
		if a != b {
			link(a, b)
		}
	}
	return t
}

func oneOf[T any](n network, choices ...T) T { return choices[n.IntN(len(choices))] }

func (n network) upTo(d time.Duration) time.Duration { return time.Duration(n.Int64N(int64(d))) }

// randomTiming keeps flooding within the hold-down, which oFIB requires.
func (n network) randomTiming() *timing.Model {
	model := timing.Default()
	for key, most := range []time.Duration{
		timing.Detect:    40 * ms,
		timing.LSP:       8 * ms,
		timing.SPF:       300 * ms,
		timing.FIB:       100 * ms,
		timing.PerPrefix: 100 * time.Microsecond,
	} {
		model.All[key] = timing.Range{High: n.upTo(most)}
	}
	return &model
}

// throttled returns the timing with a back-off, and more that real routers have.
func (n network) throttled() *timing.Model {
	model := *n.timing
	model.Policy = timing.Policy{
		Backoff:   timing.Scheme(n.IntN(len(timing.Schemes))),
		RapidRuns: 1 + n.IntN(3),
		Order:     timing.Order(n.IntN(len(timing.Orders))),
	}
	for key, most := range map[timing.Key]time.Duration{
		timing.BackoffFirst:  50 * ms,
		timing.BackoffSecond: 200 * ms,
		timing.BackoffLearn:  500 * ms,
		timing.Pacing:        10 * ms,
		timing.LSPGenFirst:   50 * ms,
		timing.LSPGenSecond:  200 * ms,
	} {
		model.All[key] = timing.Range{High: most}
	}
	model.All[timing.BackoffLongest] = timing.Fixed(time.Second)
	model.All[timing.BackoffReset] = timing.Fixed(2 * time.Second)
	model.All[timing.LSPGenLongest] = timing.Fixed(500 * ms)
	return &model
}

func (n network) protection() string {
	if n.IntN(3) == 0 {
		return ""
	}
	return oneOf(n, routing.Repairs...).Name
}

func (n network) link() string {
	return scenario.LinkName(n.topology, n.IntN(len(n.topology.Links)))
}

func (n network) router() string { return oneOf(n, n.topology.Routers...).Name }

// set returns a few links: a line card's, or any.
func (n network) set() string {
	if n.IntN(2) == 0 {
		return n.link() + " + " + n.link() + " + " + n.link()
	}
	router := oneOf(n, n.topology.Links...).From
	var links []string
	for k, l := range n.topology.Links {
		if (l.From == router || l.To == router) && len(links) < 2 {
			links = append(links, scenario.LinkName(n.topology, k))
		}
	}
	return strings.Join(links, " + ")
}

func (n network) symmetricMetric() string { return fmt.Sprint("metric ", n.link(), " ", 1+n.IntN(30)) }

func (n network) asymmetricMetric() string {
	return fmt.Sprint("metric ", n.link(), " ", 1+n.IntN(3), " ", 1+n.IntN(60))
}

// singleLinkEvents keep symmetric metrics symmetric.
func (n network) singleLinkEvents() []string {
	return []string{"link-down " + n.link(), "link-up " + n.link(), "link-fail " + n.link(), n.symmetricMetric()}
}

func (n network) plannedEvents() []string {
	return []string{
		"link-down " + n.link(),
		"link-up " + n.link(),
		"link-down " + n.set(),
		"link-up " + n.set(),
		n.symmetricMetric(),
		n.asymmetricMetric(),
		"router-down " + n.router(),
		"router-up " + n.router(),
	}
}

// mix returns a few events of any kind at random times, which can happen in that order.
func (n network) mix() string {
	for {
		link := n.link()
		router := n.router()
		choices := append(n.plannedEvents(),
			"link-fail "+n.set(), "link-silent "+n.link(), "link-lossy "+n.link()+" 20%",
			"link-fail "+link, "link-down "+link, "link-up "+link, "link-up "+link,
			"router-fail "+router, "router-down "+router, "router-up "+router, "router-up "+router)
		events := []string{oneOf(n, choices...)}
		for range 1 + n.IntN(3) {
			at := n.upTo(oneOf(n, 30*ms, 600*ms, 4000*ms))
			events = append(events, fmt.Sprint("at ", at, " ", oneOf(n, choices...)))
		}
		if s, err := scenario.Parse(n.topology, events...); err == nil {
			return s.String()
		}
	}
}

func (n network) spec(t *testing.T, mode string, events ...string) trial.Spec {
	spec := labtest.Spec(t, n.topology, mode, events...)
	spec.Timing = n.timing
	spec.Seed = n.seed
	spec.ProbeRate = 200
	return spec
}

// detect is the longest detection in milliseconds, rounded up as results are.
func (n network) detect() float64 { return n.timing.All[timing.Detect].High.Seconds()*1000 + 0.001 }
