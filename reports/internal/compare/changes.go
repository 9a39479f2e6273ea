package compare

import (
	"cmp"
	"slices"

	"microloop/internal/event"
	"microloop/internal/spf"
)

// Change is the links and routers that a scenario's events name.
type Change struct {
	Links   []int `json:"links,omitempty"`
	Routers []int `json:"routers,omitempty"`
}

// Changes reads each of the group's scenarios.
func (g *Group) Changes() (map[string]Change, error) {
	changes := map[string]Change{}
	network := event.Network{Routers: g.Topology.RouterNames()}
	for _, l := range g.Topology.Links {
		network.Links = append(network.Links, event.Link{
			From: spf.Router(l.From),
			To:   spf.Router(l.To),
			Name: l.Name,
			SRLG: l.SRLG,
			LAN:  l.LAN,
		})
	}
	for _, s := range g.Series {
		for _, t := range s.Trials {
			if _, read := changes[t.Scenario]; read {
				continue
			}
			events, err := network.Parse(t.Scenario)
			if err != nil {
				return nil, s.Run.Errorf(t.Trial, "%w", err)
			}
			changes[t.Scenario] = changeOf(events)
		}
	}
	return changes, nil
}

func changeOf(events []event.Event) Change {
	var c Change
	for _, e := range events {
		if e.Kind.OnRouter() {
			c.Routers = append(c.Routers, int(e.Router))
		} else if e.Kind != event.LinkLossy { // A lossy link changes no route.
			c.Links = append(c.Links, e.Links...)
		}
	}
	return Change{Links: Distinct(c.Links), Routers: Distinct(c.Routers)}
}

// Blame is the loop time that changing one link or router causes.
type Blame struct {
	// Index is that of the link or router.
	Index    int     `json:"index"`
	LoopMS   float64 `json:"loop_ms"`
	Scenario string  `json:"scenario"`
	// alone says that the scenario changes nothing else.
	alone bool
}

// Blames gives each link and router the loop time of its worst scenario, as the median of the repeats.
// The scenarios that change it alone are used. If there are none, those that change it with others are.
func (s *Series) Blames(changes map[string]Change) (links, routers []Blame) {
	for text, loopMS := range LoopTime.ByScenario(s) {
		c := changes[text]
		alone := len(c.Links)+len(c.Routers) == 1
		for _, k := range c.Links {
			links = append(links, Blame{Index: k, LoopMS: loopMS, Scenario: text, alone: alone})
		}
		for _, r := range c.Routers {
			routers = append(routers, Blame{Index: r, LoopMS: loopMS, Scenario: text, alone: alone})
		}
	}
	return worstOfEach(links), worstOfEach(routers)
}

func worstOfEach(blames []Blame) []Blame {
	aloneFirst := map[bool]int{true: 0, false: 1}
	slices.SortFunc(blames, func(a, b Blame) int {
		return cmp.Or(
			a.Index-b.Index,
			aloneFirst[a.alone]-aloneFirst[b.alone],
			cmp.Compare(b.LoopMS, a.LoopMS),
			cmp.Compare(a.Scenario, b.Scenario))
	})
	return slices.CompactFunc(blames, func(a, b Blame) bool { return a.Index == b.Index })
}
