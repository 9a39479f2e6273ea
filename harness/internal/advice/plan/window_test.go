package plan

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/testenv"
	"microloop/topologies"
)

func parsed(t testing.TB, file string) *topologies.Topology {
	t.Helper()
	top, err := topologies.Parse("net.yaml", []byte(file), topologies.Options{})
	if err != nil {
		t.Fatalf("%v in\n%s", err, file)
	}
	return top
}

// drawNetwork returns a ring with chords, LANs, subnets, anycast prefixes and perhaps an overloaded router.
func drawNetwork(random *rand.Rand) string {
	const routers = 7
	metric := func() int { return 1 + random.IntN(12) }
	some := func(count int, value func() int) string {
		var entries []string
		for _, r := range random.Perm(routers)[:count] {
			entries = append(entries, fmt.Sprintf("r%d: %d", r, value()))
		}
		return "{" + strings.Join(entries, ", ") + "}"
	}
	var links, lans, dests []string
	for k := range routers + random.IntN(3) {
		a, b := k%routers, (k+1)%routers
		if k >= routers {
			b = (a + 1 + random.IntN(routers-1)) % routers
		}
		there := metric()
		back := metric()
		const link = "{from: r%d, to: r%d, metric: %d, reverse_metric: %d, name: l%d, subnet: s%[5]d}"
		links = append(links, fmt.Sprintf(link, a, b, there, back, k))
		dests = append(dests, fmt.Sprintf("{name: s%d, at: {r%d: %d, r%d: %d}}", k, a, there, b, back))
	}
	for k := range random.IntN(3) {
		members := some(2+random.IntN(3), metric)
		lans = append(lans, fmt.Sprintf("{name: lan%d, members: %s, subnet: n%[1]d}", k, members))
		dests = append(dests, fmt.Sprintf("{name: n%d, at: %s}", k, members))
	}
	for k := range 3 {
		origins := some(2+random.IntN(2), func() int { return random.IntN(25) })
		dests = append(dests, fmt.Sprintf("{name: any%d, at: %s}", k, origins))
	}
	var nodes []string
	for r := range routers {
		nodes = append(nodes, fmt.Sprintf("r%d: {overloaded: %v}", r, random.IntN(12) == 0))
	}
	return fmt.Sprintf("routers: {%s}\nlinks: [%s]\nlans: [%s]\ndestinations: [%s]\n",
		strings.Join(nodes, ", "), strings.Join(links, ", "), strings.Join(lans, ", "), strings.Join(dests, ", "))
}

// drawEvents returns up to four that can follow each other. They often come back to the same link or router.
func drawEvents(random *rand.Rand, top *topologies.Topology) scenario.Scenario {
	kinds := []event.Kind{
		event.LinkDown, event.LinkUp, event.Metric, event.RouterDown, event.RouterUp, event.RouterOverload,
	}
	var texts []string
	var events scenario.Scenario
	arc := spf.ArcID(0)
	for count := 1 + random.IntN(4); len(events) < count; {
		if len(events) == 0 || random.IntN(2) == 0 {
			arc = spf.ArcID(random.IntN(2 * len(top.Links)))
		}
		kind := kinds[random.IntN(len(kinds))]
		words := scenario.Names(top).ArcWords(arc)
		switch {
		case kind.OnRouter():
			words = words[:1]
		case kind == event.Metric:
			words = append(words, fmt.Sprint(1+random.IntN(40)))
		case strings.HasPrefix(words[1], "lan:") && random.IntN(4) == 0:
			words = words[1:]
		}
		text := string(kind) + " " + event.Join(words...)
		if longer, err := scenario.Parse(top, append(texts, text)...); err == nil {
			texts = append(texts, text)
			events = longer
		}
	}
	return events
}

// walk holds one window to the oracle.
type walk struct {
	*testing.T
	window   Window
	together bool
	at       oracle
	steps    int
	seen     map[string]int
}

func (w *walk) follow() {
	for _, p := range w.window {
		if p.Switches == OnFirst {
			w.isAt()
			w.switchTo(p, w.at.switched(p, true))
		}
		for _, step := range Grouped(p.Steps()) {
			w.isAt()
			w.stepTo(p, step)
		}
		if p.Switches == OffLast {
			w.isAt()
			w.switchTo(p, w.at.switched(p, false))
		}
	}
	w.isAt()
}

func (w *walk) stepTo(p *Plan, step []Step) {
	next := w.at.after(step)
	for _, name := range w.at.loopsTo(next) {
		isNamed := func(dest spf.Dest) bool { return scenario.DestName(p.Topology, dest) == name }
		if !w.together || !slices.ContainsFunc(p.LeftOut, isNamed) {
			w.Errorf("step %d, %v, loops for %s", w.steps+1, step, name)
		}
	}
	if len(step) > 1 && !w.at.overloaded[int(step[0].Router)] {
		w.seen["half a step"]++
		half := w.window.Progress(w.at.after(step[:1]).database(), nil)
		if slices.Contains(half.Numbers(), w.steps) || slices.Contains(half.Numbers(), w.steps+1) {
			w.Errorf("half of step %d passes for %v", w.steps+1, half.Numbers())
		}
	}
	w.at = next
	w.steps++
}

// switchTo requires a warning exactly if the switching can loop.
func (w *walk) switchTo(p *Plan, next oracle) {
	off, on := w.at, next
	if p.Switches == OffLast {
		off, on = on, off
	}
	loops := on.loopsTo(off) != nil
	warns := strings.Contains(fmt.Sprint(p.Warnings), "can loop packets")
	if loops != warns {
		w.Errorf("the switching of %s loops for %v, and the warnings are %q", p.Event.Text, on.loopsTo(off), p.Warnings)
	}
	w.seen[fmt.Sprint("switching loops: ", loops)]++
	w.at = next
}

func (w *walk) isAt() {
	if progress := w.window.Progress(w.at.database(), &w.steps); progress.At == nil || progress.At[0].Steps != w.steps {
		w.Errorf("after %d steps the check finds %v, and %q", w.steps, progress.Numbers(), progress.Differences)
	}
}

// startOf returns the network with all that the window first brings up switched off.
func startOf(w Window) oracle {
	o := newOracle(w[0].Topology, w[0].Protocol.OSPF)
	var events scenario.Scenario
	for _, p := range w {
		events = append(events, p.Event)
	}
	state := events.States(o.t)[0]
	for r, router := range o.t.Routers {
		o.off[r] = state.Overloaded[r] && !router.Overloaded
	}
	for arc := range spf.ByArc(state.Metrics) {
		from, _ := scenario.Ends(o.t, arc)
		o.change(port{int(from), segmentOf(o.t, arc.Link())}, func(p *portState) { p.shut = !state.InService(arc) })
	}
	return o
}

// reachesGoal requires the event's metrics and overload of all that is in service at the end.
func (w *walk) reachesGoal(goal scenario.State) {
	for arc, want := range spf.ByArc(goal.Metrics) {
		from, _ := scenario.Ends(w.at.t, arc)
		own := port{int(from), segmentOf(w.at.t, arc.Link())}
		isOn := !goal.Shut().Off[from]
		if w.at.isUp(own) != (isOn && goal.InService(arc)) {
			w.Errorf("%+v ends as %+v", own, w.at.ports[own])
		}
		isRight := w.at.ports[own].metric == int(want) && w.at.overloaded[own.router] == goal.Overloaded[from]
		if w.at.isUp(own) && !isRight {
			w.Errorf("%+v ends as %+v, and not at %d", own, w.at.ports[own], want)
		}
	}
}

func TestWindowsOnRandomNetworksAgainstTheDefinition(t *testing.T) {
	count := 60
	if testenv.Long() {
		count = 800
	}
	narrow := ISIS
	narrow.MaxMetric = 63
	seen := map[string]int{}
	for seed := range count {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		file := drawNetwork(random)
		top := parsed(t, file)
		events := drawEvents(random, top)
		protocol := []Protocol{ISIS, OSPF, narrow}[random.IntN(3)]
		onRouter := slices.ContainsFunc(events, func(e event.Event) bool { return e.Kind.OnRouter() })
		together := onRouter && random.IntN(2) == 0
		window, err := NewWindow(t.Context(), top, events, protocol, together)
		switch {
		case err == nil:
			w := walk{T: t, window: window, together: together, at: startOf(window), seen: seen}
			w.follow()
			w.reachesGoal(events.States(top)[len(events)])
			w.window = window.Back()
			w.steps = 0
			w.follow()
			seen["planned"]++
		case strings.Contains(err.Error(), "switched off"):
			seen["router is off"]++
		case protocol != ISIS && strings.Contains(err.Error(), "maximum"):
			seen["maximum too low"]++
		default:
			t.Error(err)
		}
		if t.Failed() {
			t.Fatalf("seed %d: %s under %s, together %v, on\n%s", seed, events, protocol.Name, together, file)
		}
	}
	t.Log(seen)
	if seen["planned"] < count/2 || seen["half a step"] == 0 || seen["switching loops: true"] == 0 {
		t.Errorf("too few of some kind: %v", seen)
	}
}

// Steps that would give the arcs of one interface different metrics fail the planner's own check.
func TestEveryMemberOfALANHasAPlanTogether(t *testing.T) {
	for seed := range 150 {
		file := drawNetwork(rand.New(rand.NewPCG(uint64(seed), 1)))
		top := parsed(t, file)
		for r := range spf.ByRouter(top.Routers) {
			down := scenario.Scenario{{Kind: event.RouterDown, Router: r}}
			if _, err := NewWindow(t.Context(), top, down, ISIS, true); err != nil {
				t.Fatalf("r%d: %v, on\n%s", r, err, file)
			}
		}
	}
}
