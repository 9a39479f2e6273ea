package setup

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/topologies"
)

const ms = time.Millisecond

// The routers of the test networks.
const (
	a spf.Router = iota
	b
	c
	d
)

// network returns routers named from A on, with links that are each written as "AB 5". Link k has a delay of k+1 ms.
func network(links ...string) *topologies.Topology {
	t := &topologies.Topology{}
	for k, text := range links {
		l := topologies.Link{From: int(text[0] - 'A'), To: int(text[1] - 'A'), Delay: time.Duration(k+1) * ms}
		if _, err := fmt.Sscan(text[2:], &l.Metric); err != nil {
			panic(err)
		}
		l.ReverseMetric = l.Metric
		t.Links = append(t.Links, l)
		for len(t.Routers) <= max(l.From, l.To) {
			t.Routers = append(t.Routers, topologies.Router{Name: string(rune('A' + len(t.Routers)))})
		}
	}
	return t
}

// kite is a triangle with a tail. It has no equal-cost paths, and no path takes the link from A to C.
func kite() *topologies.Topology { return network("AB 1", "BC 1", "AC 5", "CD 1") }

// square has two equal-cost paths between opposite corners.
func square() *topologies.Topology { return network("AB 1", "BC 1", "CD 1", "DA 1") }

// chain has its routers in a line.
func chain(routers int) *topologies.Topology {
	t := network("AB 1")
	for r := 2; r < routers; r++ {
		t.Routers = append(t.Routers, topologies.Router{Name: fmt.Sprint("R", r)})
		t.Links = append(t.Links, topologies.Link{From: r - 1, To: r, Metric: 1, ReverseMetric: 1})
	}
	return t
}

func specOf(t *testing.T, topology *topologies.Topology, events string) trial.Spec {
	t.Helper()
	parsed, err := scenario.Parse(topology, events)
	if err != nil {
		t.Fatal(err)
	}
	return trial.Spec{
		Topology:  topology,
		Scenario:  parsed,
		Mode:      "ofib",
		Timing:    new(timing.Default()),
		Seed:      1,
		ProbeRate: 100,
	}
}

func mustMake(t *testing.T, spec trial.Spec) *Setup {
	t.Helper()
	s, err := new(Maker).Make(spec)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func expect[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

func TestAUsedMakerGivesWhatANewOneDoes(t *testing.T) {
	first := specOf(t, kite(), "link-down A B")
	slower := first
	slower.Timing = new(timing.Default())
	slower.Timing.Prefixes = 9000
	elsewhere := specOf(t, square(), "link-down A B")
	elsewhere.Timing = slower.Timing
	var maker Maker
	for _, spec := range []trial.Spec{first, slower, elsewhere, first} {
		got, err := maker.Make(spec)
		if err != nil {
			t.Fatal(err)
		}
		expect(t, "script", got.Script, mustMake(t, spec).Script)
	}
}

func TestTheSeedPairsModesAndTellsAllElseApart(t *testing.T) {
	spec := specOf(t, kite(), "link-down A B")
	usual := mustMake(t, spec).Script.Seed
	for what, change := range map[string]func(*trial.Spec){
		"mode":     func(s *trial.Spec) { s.Mode = routing.Plain },
		"seed":     func(s *trial.Spec) { s.Seed++ },
		"repeat":   func(s *trial.Spec) { s.Repeat++ },
		"scenario": func(s *trial.Spec) { s.Scenario = specOf(t, s.Topology, "link-down B C").Scenario },
	} {
		other := spec
		change(&other)
		expect(t, "the same seed with another "+what, mustMake(t, other).Script.Seed == usual, what == "mode")
	}
}

func TestOnlyPairsThatAreConnectedBeforeAndAfterCount(t *testing.T) {
	for events, lost := range map[string]int{
		"link-fail A B":                   0,
		"link-fail C D":                   6,
		"link-down C D":                   6,
		"router-down C":                   10,
		"link-lossy C D 100%":             6,
		"link-lossy C D 99%":              0,
		"link-lossy C D 100% completions": 0,
		"link-lossy C D 100%; at 9s link-lossy C D 0%": 0,
		"link-lossy C D 100%; at 9s link-lossy A B 0%": 6,
	} {
		s := mustMake(t, specOf(t, kite(), events))
		expect(t, events+": pairs lost", s.Parts[0].Lost(s.Parts[len(s.Parts)-1]), lost)
		expect(t, events+": A to D counts", s.Counted(a, d.Dest()), lost == 0)
		expect(t, events+": B to A counts", s.Counted(b, a.Dest()), true)
	}
	deaf := mustMake(t, specOf(t, kite(), "link-lossy C D 100%"))
	expect(t, "a link without its adjacency carries packets", deaf.States[1].Alive(3), true)
	s := mustMake(t, specOf(t, kite(), "link-up C D"))
	expect(t, "parts before", s.Parts[0].of, []spf.Router{0, 0, 0, 3})
	expect(t, "parts after", s.Parts[1].of, []spf.Router{0, 0, 0, 0})
	expect(t, "a pair that is joined later counts", s.Counted(a, d.Dest()), false)
	expect(t, "a router and itself count", s.Counted(a, a.Dest()), false)
	expect(t, "no destination counts", s.Counted(a, spf.NoDest), false)
}
