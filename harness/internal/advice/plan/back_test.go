package plan

import (
	"fmt"
	"slices"
	"testing"

	"microloop/harness/internal/labtest"
	"microloop/internal/event"
)

// statesOf lists the metrics and the overload bit that a plan passes through.
func statesOf(p *Plan, overloaded bool) []string {
	metrics := slices.Clone(p.start.metrics)
	states := []string{fmt.Sprint(metrics, overloaded)}
	steps := p.Steps()
	for i, s := range steps {
		if s.Action == SetMetric {
			metrics[s.Arc] = s.Metric
		} else {
			overloaded = s.Action == SetOverload
		}
		if i+1 == len(steps) || !steps[i+1].Joined {
			states = append(states, fmt.Sprint(metrics, overloaded))
		}
	}
	return states
}

func TestTheWayBackPassesTheSameStatesInReverse(t *testing.T) {
	network := labtest.Topology(t, "abilene")
	for _, text := range []string{
		"link-down IPLS KSCY",
		"link-up IPLS KSCY + ATLA HSTN",
		"metric IPLS KSCY 9000 1",
		"router-down KSCY",
		"router-up KSCY",
	} {
		s := labtest.Spec(t, network, "plain", text).Scenario
		for _, together := range []bool{false, s[0].Kind.OnRouter()} {
			p, err := makePlan(t.Context(), s.States(network)[0], s[0], ISIS, together)
			if err != nil {
				t.Fatal(err)
			}
			forth := statesOf(p, s[0].Kind == event.RouterUp)
			back := statesOf(p.Back(), s[0].Kind == event.RouterDown)
			slices.Reverse(back)
			if len(forth) < 3 || !slices.Equal(forth, back) || !slices.Equal(p.Back().Back().Steps(), p.Steps()) {
				t.Errorf("%s:\nforth %v\n back %v", text, p.Steps(), p.Back().Steps())
			}
		}
	}
}
