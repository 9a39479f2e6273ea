package setup

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/mix"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/topologies"
)

// maxGroups is how many shared-risk groups of one link fit in an LSP.
const maxGroups = 200

// configure gives each router its configuration.
func (s *Setup) configure() error {
	lans := numberLANs(s.Spec.Topology)
	groups, err := s.riskGroups(lans)
	if err != nil {
		return err
	}
	spec := s.Spec
	needs := spec.Needs()
	originated := Originated(spec.Topology)
	s.Script.Configs = make([]routing.Config, s.Wiring.Routers())
	for r := range s.Wiring.AllRouters() {
		seed := mix.In(s.Script.Seed, uint64(r))
		random := rand.New(rand.NewPCG(seed, 0))
		s.Script.Configs[r] = routing.Config{
			Router:            r,
			Name:              spec.Topology.Routers[r].Name,
			Mode:              s.modeOf(r),
			Ports:             s.portsOf(r, groups, lans),
			Shared:            originated[r],
			Overloaded:        s.States[0].Overloaded[r],
			Routers:           s.Wiring.Routers(),
			Prefixes:          s.prefixes,
			Timing:            spec.Timing.Of(r).Draw(random),
			Policy:            spec.Timing.PolicyOf(r),
			Seed:              seed,
			AbandonByMessages: spec.AbandonByMessages,
			Needs:             needs,
			Protect:           spec.Protect,
			MaxSegments:       cmp.Or(spec.MaxSegments, trial.DefaultSegments),
		}
		if spec.Draws != nil {
			applyDraw(&s.Script.Configs[r], spec.Draws[r])
		}
	}
	s.deriveTimers()
	return nil
}

// applyDraw replaces what the seed has drawn for a router.
func applyDraw(config *routing.Config, draw trial.Draw) {
	for key, value := range draw.Times {
		config.Timing[key] = value
	}
	if draw.Order == nil {
		return
	}
	last := int32(len(draw.Order))
	config.Places = slices.Repeat([]int32{last}, len(config.Prefixes))
	for place, dest := range draw.Order {
		config.Places[dest] = int32(place)
	}
}

// modeOf returns the mode that a router is configured with.
func (s *Setup) modeOf(r spf.Router) string {
	if s.Spec.Deployed == nil || slices.Contains(s.Spec.Deployed, r) {
		return s.Spec.Mode
	}
	return routing.Plain
}

// portsOf returns a router's ports as they are at the start.
func (s *Setup) portsOf(r spf.Router, groupsByLink [][]uint32, lans map[string]int) (ports []routing.Port) {
	for _, arc := range s.Wiring.Arcs[r] {
		ports = append(ports, routing.Port{
			Arc:    arc,
			Metric: s.States[0].Metric(arc),
			Groups: groupsByLink[arc.Link()],
			LAN:    lans[s.Spec.Topology.Links[arc.Link()].LAN],
		})
	}
	return ports
}

// numberLANs counts from 1, so that a link on none has 0.
func numberLANs(t *topologies.Topology) map[string]int {
	numbers := map[string]int{}
	for _, l := range t.Links {
		if l.LAN != "" && numbers[l.LAN] == 0 {
			numbers[l.LAN] = len(numbers) + 1
		}
	}
	return numbers
}

func (s *Setup) longestDelay() (longest time.Duration) {
	for _, delay := range s.Wiring.Delays {
		longest = max(longest, delay)
	}
	return longest
}

// riskGroups numbers each link's shared-risk groups, of which each LAN is one. The links of a planned event that
// have neither a router nor a group in common become a group, as an operator would declare before the work.
func (s *Setup) riskGroups(lans map[string]int) ([][]uint32, error) {
	t := s.Spec.Topology
	groups := make([][]uint32, len(t.Links))
	numbers := map[string]uint32{}
	for k, l := range t.Links {
		if len(l.SRLG) > maxGroups {
			return nil, fmt.Errorf("link %s is in %d shared-risk groups, and an LSP has room for %d",
				scenario.LinkName(t, k), len(l.SRLG), maxGroups)
		}
		for _, name := range l.SRLG {
			if numbers[name] == 0 {
				numbers[name] = uint32(len(numbers) + 1)
			}
			groups[k] = append(groups[k], numbers[name])
		}
		if l.LAN != "" {
			groups[k] = append(groups[k], spf.FirstLANGroup+uint32(lans[l.LAN]))
		}
	}
	groupsOf := func(link int) []uint32 { return groups[link] }
	for i, e := range s.Spec.Scenario {
		if len(e.Links) < 2 || !e.Kind.Planned() || s.Spec.Open {
			continue
		}
		if share(e.Links, s.Wiring.Ends) || share(e.Links, groupsOf) {
			continue
		}
		for _, k := range e.Links {
			groups[k] = append(groups[k], routing.FirstMaintenanceGroup+uint32(i))
		}
	}
	return groups, nil
}

// share reports whether something belongs to all the links.
func share[T comparable](links []int, of func(link int) []T) bool {
	for _, item := range of(links[0]) {
		lacksItem := func(link int) bool { return !slices.Contains(of(link), item) }
		if !slices.ContainsFunc(links, lacksItem) {
			return true
		}
	}
	return false
}
