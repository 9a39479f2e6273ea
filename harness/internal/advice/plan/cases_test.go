package plan

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/spf"
	"microloop/internal/testenv"
	"microloop/topologies"
)

func windowFor(t *testing.T, top *topologies.Topology, text string) Window {
	t.Helper()
	events, err := scenario.Parse(top, text)
	if err != nil {
		t.Fatal(err)
	}
	protocol := ISIS
	if top.Protocol == "ospf" {
		protocol = OSPF
	}
	w, err := NewWindow(t.Context(), top, events, protocol, false)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func realDatabase(t *testing.T, name string) *topologies.Topology {
	t.Helper()
	path := filepath.Join(testenv.Root(), "topologies", "testdata", "networks", name)
	top, err := topologies.Load(path, topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return top
}

func TestPlansForRealDatabasesAgainstTheDefinition(t *testing.T) {
	for _, c := range []struct{ file, event, want string }{
		{"anycast-isis.txt", "link-down a b", "| ab=31 ab=81 ab=max ba=21 ba=max |"},
		{"level1-two-exits.txt", "link-down a b", "| ab=31 ab=81 ab=max ba=21 ba=max |"},
		{"lan-three-frr.txt", "link-down a b", "| ab=41 ab=max |"},
		{"overload-frr.txt", "link-down d a", "| ad=41 ad=91 ad=max da=max |"},
		{"drained-link-frr.txt", "metric a b 10", "| ab=81 ab=31 ab=10 ba=21 ba=10 |"},
		{"overload-router-up-xe.txt", "router-up d",
			"da=max dc=max clear:d | dc=31 dc=11 dc=10 da=51 da=31 da=11 da=10 |"},
	} {
		window := windowFor(t, realDatabase(t, c.file), c.event)
		if got := spelled(window[0]); got != c.want {
			t.Errorf("%s: got %s, want %s", c.file, got, c.want)
		}
		w := walk{T: t, window: window, at: startOf(window), seen: map[string]int{}}
		w.follow()
	}
}

func TestAStepThatIsSafeForRoutersAloneLoopsForPrefixes(t *testing.T) {
	for file, want := range map[string]string{
		"anycast-isis.txt":     "[10.0.3.0/30 192.0.2.53/32]",
		"level1-two-exits.txt": "[0.0.0.0/0 10.0.3.0/30]",
	} {
		top := realDatabase(t, file)
		bare := *top
		bare.Destinations = nil
		first := windowFor(t, &bare, "link-down a b").Steps()[:1]
		start := newOracle(top, false)
		if got := slices.Sorted(slices.Values(start.loopsTo(start.after(first)))); fmt.Sprint(got) != want {
			t.Errorf("%s: %v loops for %v, want %s", file, first, got, want)
		}
	}
}

// C reaches A over the LAN, and its other way leads back through D, which reaches A through C.
const loopingLAN = `
links: [{from: C, to: D, metric: 1}, {from: D, to: A, metric: 9}, {from: B, to: D, metric: 20}]
lans: [{name: pop, members: {A: 1, B: 1, C: 1}}]
`

func TestTheRemedyForAnInterfaceThatCanLoopWhenItIsShut(t *testing.T) {
	top := parsed(t, loopingLAN)
	direct := windowFor(t, top, "link-down A lan:pop")[0]
	const warning = `can loop packets for "A"; to avoid that, plan "metric MEMBER lan:pop 16777214" for each other`
	isNoted := strings.Contains(fmt.Sprint(direct.Notes), "it can loop")
	if !isNoted || !strings.Contains(fmt.Sprint(direct.Warnings), warning) {
		t.Errorf("got %q and %q", direct.Warnings, direct.Notes)
	}
	const remedy = "metric B lan:pop 16777214; metric C lan:pop 16777214; link-down A lan:pop; " +
		"metric B lan:pop 1; metric C lan:pop 1"
	for _, p := range windowFor(t, top, remedy) {
		if p.Warnings != nil || p.Notes != nil {
			t.Errorf("%s: got %q and %q", p.Event.Text, p.Warnings, p.Notes)
		}
	}
}

func TestTheRemedyForAnOriginThatCanLoopWhenItIsSwitchedOff(t *testing.T) {
	top := realDatabase(t, "anycast-isis.txt")
	direct := windowFor(t, top, "router-down b")[0]
	if !strings.Contains(fmt.Sprint(direct.Warnings), `can loop packets for "192.0.2.53/32"`) {
		t.Errorf("got %q", direct.Warnings)
	}
	for _, p := range windowFor(t, top, "link-down b a + b c; router-down b") {
		if p.Warnings != nil {
			t.Errorf("%s: got %q", p.Event.Text, p.Warnings)
		}
	}
}

func TestAWarningAppearsOnlyWhereItBears(t *testing.T) {
	top := parsed(t, `
routers: {A: {border: true}, B: {}, C: {}, D: {}}
links:
  - {from: A, to: B, metric: 1}
  - {from: B, to: C, metric: 1, warnings: [it is a tunnel]}
  - {from: C, to: D, metric: 9}
  - {from: D, to: A, metric: 1}
`)
	for text, want := range map[string]string{
		"link-down C D":  "[]",
		"metric B C 1":   "[]",
		"metric C B 2 1": "[it is a tunnel]",
		"metric B C 2": `[the steps change the costs to "C" that these border routers advertise into other areas or ` +
			`levels, where the plan is not checked: "A" it is a tunnel]`,
	} {
		if got := fmt.Sprint(windowFor(t, top, text)[0].Warnings); got != want {
			t.Errorf("%s: got %s", text, got)
		}
	}
}

func TestASubnetsCostsFollowItsLink(t *testing.T) {
	for _, c := range []struct {
		name, metrics, costs string
		set                  uint32
		want                 string
	}{
		{"as advertised", "metric: 10", "A: 10, B: 10", 25, "[[{0 25} {1 10}]]"},
		{"as differences", "metric: 10", "A: 0, B: 0", 4, "[[{0 0} {1 6}]]"},
		{"metric hidden by overload", "metric: 65535, reverse_metric: 10", "A: 10, B: 10", 25, "[[{0 25} {1 10}]]"},
		{"real metric entered", "metric: 7, reverse_metric: 10", "A: 65535, B: 10", 7, "[[{0 7} {1 10}]]"},
	} {
		const file = "links: [{from: A, to: B, subnet: s, %s}]\ndestinations: [{name: s, at: {%s}}]"
		n := inService(scenario.Intact(parsed(t, fmt.Sprintf(file, c.metrics, c.costs))), OSPF)
		n.apply(Step{Action: SetMetric, Arc: spf.ArcsOf(0)[0], Metric: c.set})
		if got := fmt.Sprint(n.origins()); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestTheCheckTellsParallelLinksApartByTheirAddresses(t *testing.T) {
	const file = `links: [{from: A, to: B, metric: %d, reverse_metric: 5, from_address: %s},
  {from: A, to: B, metric: %d, reverse_metric: 5, from_address: %s}]`
	window := windowFor(t, parsed(t, fmt.Sprintf(file, 5, "10.0.1.1", 5, "10.0.2.1")), "metric A B nth:1 9 5")
	right := window.Progress(parsed(t, fmt.Sprintf(file, 5, "10.0.2.0/30", 9, "10.0.1.0/30")), nil)
	wrong := window.Progress(parsed(t, fmt.Sprintf(file, 9, "10.0.2.0/30", 5, "10.0.1.0/30")), nil)
	const difference = `[the link from "A" to "B" (10.0.2.1/32) has metric 9, and should have 5]`
	if fmt.Sprint(right.Numbers()) != "[1]" || fmt.Sprint(wrong.Differences) != difference {
		t.Errorf("got %v, and %q", right.Numbers(), wrong.Differences)
	}
}

// The counts are those of an exhaustive search, over all directed links.
func TestSubnetsAddTwoIntermediateMetricsOnAbilene(t *testing.T) {
	top := withFloor(t, "abilene")
	count := func() (intermediate int) {
		for _, l := range top.Links {
			ends := top.Routers[l.From].Name + " " + top.Routers[l.To].Name
			for _, metrics := range [][2]uint32{{spf.Drained, l.ReverseMetric}, {l.Metric, spf.Drained}} {
				text := fmt.Sprintf("metric %s %d %d", ends, metrics[0], metrics[1])
				intermediate += len(windowFor(t, top, text).Steps()) - 1
			}
		}
		return intermediate
	}
	alone := count()
	for k, l := range top.Links {
		top.Links[k].Subnet = fmt.Sprint("subnet", k)
		origins := []topologies.Origin{{Router: l.From, Cost: l.Metric}, {Router: l.To, Cost: l.ReverseMetric}}
		top.Destinations = append(top.Destinations, topologies.Destination{Name: top.Links[k].Subnet, Origins: origins})
	}
	if withSubnets := count(); alone != 26 || withSubnets != 28 {
		t.Errorf("got %d for the routers alone, and %d with subnets", alone, withSubnets)
	}
}
