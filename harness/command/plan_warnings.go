package command

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"microloop/harness/internal/advice/plan"
	"microloop/harness/internal/frr"
	"microloop/harness/internal/study/sweep"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/timing"
)

// show gives a window its wait, its warnings and its notes.
func (o *planOptions) show(w plan.Window) (*shownPlan, error) {
	shown := &shownPlan{window: w, t: w[0].Topology, back: o.back, wait: o.wait}
	t := shown.t
	protocol := w[0].Protocol
	shown.warn(t.Warnings...)
	if slices.ContainsFunc(w, func(p *plan.Plan) bool { return p.CutsOff }) {
		const text = "some routers have no other way to each other; no plan keeps them connected while this is down"
		o.reading.Notice(text)
		shown.warn(text)
	}
	if t.Protocol != "" && (t.Protocol == "ospf") != protocol.OSPF {
		shown.warn(fmt.Sprintf("this plan is for %s, but the topology's protocol is %s", protocol.Name, t.Protocol))
	}
	shown.note(shown.coverage())
	for _, p := range w {
		shown.warn(p.Warnings...)
		shown.note(p.Notes...)
		o.warnOfOtherTopologies(shown, p)
	}
	return shown, o.chooseWait(shown)
}

func appendNew(list []string, texts ...string) []string {
	for _, text := range texts {
		if !slices.Contains(list, text) {
			list = append(list, text)
		}
	}
	return list
}

func (p *shownPlan) warn(texts ...string) { p.warnings = appendNew(p.warnings, texts...) }

func (p *shownPlan) note(texts ...string) { p.notes = appendNew(p.notes, texts...) }

// covers is "all-prefixes", "listed-destinations" or "routers".
func (p *shownPlan) covers() string {
	switch {
	case p.t.AllPrefixes:
		return "all-prefixes"
	case len(p.t.Destinations) > 0:
		return "listed-destinations"
	}
	return "routers"
}

func (p *shownPlan) leftOut() (names []string) {
	for _, part := range p.window {
		for _, dest := range part.LeftOut {
			names = appendNew(names, scenario.DestName(p.t, dest))
		}
	}
	return names
}

func (p *shownPlan) coverage() string {
	text := "The plan "
	if p.t.Area != "" {
		text += "for " + p.t.Area + " "
	}
	if p.t.Family == "ipv6" {
		text += "in IPv6's topology "
	}
	text += map[string]string{
		"all-prefixes":        "covers the routers and all prefixes",
		"listed-destinations": "covers only the routers and the destinations that the topology lists",
		"routers":             "covers only the routers, and no prefix that several of them advertise",
	}[p.covers()]
	if names := p.leftOut(); names != nil {
		text += ". A link's subnet moves with its metrics, and is left out of that link's own steps: "
		text += plan.Some(names)
	}
	return text + "."
}

func (o *planOptions) chooseWait(shown *shownPlan) error {
	hasSteps := len(shown.window.Steps()) > 0
	if o.preset == "" && o.wait != 0 {
		return nil
	}
	model, err := sweep.PresetModel(cmp.Or(o.preset, "none"))
	if err != nil {
		return err
	}
	derived := shown.window.Wait(model)
	shown.wait = cmp.Or(o.wait, derived)
	const remedy = "give your routers' with --preset or --wait"
	switch isLabs := model.All == timing.Default().All; {
	case shown.wait < derived:
		const text = "under the preset %s a step can take %v, which is longer than --wait"
		shown.warn(fmt.Sprintf(text, o.preset, derived))
	case o.wait != 0 || !hasSteps:
	case !isLabs:
		shown.note(fmt.Sprintf("The wait allows for the longest back-off of the preset %s.", o.preset))
	case o.forVendor():
		shown.warn("the wait suits only the lab's timers, and steps that merge can loop; " + remedy)
	case o.forFRR():
		shown.wait += shown.window[0].Protocol.FRRHoldBack
		shown.note("The wait suits only the lab's routers, with FRR's default timers; " + remedy + ".")
	default:
		shown.note("The wait suits only the lab's timers; " + remedy + ".")
	}
	return nil
}

// otherTopologies returns the other levels and topologies that a plan's links are in, each with those links.
func otherTopologies(p *plan.Plan) map[string][]string {
	links := map[string][]string{}
	names := scenario.Names(p.Topology)
	for _, arc := range p.Touched() {
		link := p.Topology.Links[arc.Link()]
		words := names.LinkWords(arc.Link())
		if link.LAN != "" {
			words = names.ArcWords(arc)
		}
		for _, other := range link.AlsoIn {
			links[other] = appendNew(links[other], event.Join(words...))
		}
	}
	return links
}

var topologyNames = map[string]string{"ipv4": "IPv4's topology", "ipv6": "IPv6's topology"}

// warnOfOtherTopologies names those that the commands of the format, or the switching, change as well.
func (o *planOptions) warnOfOtherTopologies(shown *shownPlan, p *plan.Plan) {
	others := otherTopologies(p)
	setsMetrics := slices.ContainsFunc(p.Steps(), func(s plan.Step) bool { return s.Action == plan.SetMetric })
	overloads := slices.ContainsFunc(p.Steps(), func(s plan.Step) bool { return s.Action != plan.SetMetric })
	for _, other := range slices.Sorted(maps.Keys(others)) {
		warn := func(cause string) {
			shown.warn(fmt.Sprintf("%s also changes %s, where the plan is not checked and packets can loop; "+
				"these links are in it: %s", cause, cmp.Or(topologyNames[other], other), plan.Some(others[other])))
		}
		isLevel := frr.IsLevel(other)
		switch {
		case !setsMetrics:
		case isLevel && frr.Level(p.Topology) == "":
			warn("a metric that names no level")
		case isLevel && !o.forFRR() && !o.forVendor():
			shown.note(fmt.Sprintf("Set each metric for %s only, as a link is in %s too.", p.Topology.Area, other))
		case isLevel || o.forVendor():
			// Their commands name the level and the family.
		case o.forFRR():
			warn("FRR has one metric for both families, so each step")
		default:
			warn("on routers with one metric for both families, such as FRR, each step")
		}
		switch {
		case overloads:
			warn("the overload bit, if the router has one for both,")
		case p.Switches != plan.Never && p.Event.Kind.OnRouter():
			warn("switching the router off or on")
		case p.Switches != plan.Never:
			warn("shutting or starting a link")
		}
	}
}
