package ofib

import (
	"maps"
	"slices"
	"testing"

	"microloop/internal/spf"
	"microloop/router/internal/modekit"
	"microloop/router/internal/modekit/modetest"
	"microloop/router/mode"
)

// ranksOnAbilene returns the rank of each router that has one, for IPLS to KSCY.
func ranksOnAbilene(t *testing.T, down bool) map[string]int {
	paths, names := modetest.View(t, "abilene")
	arcs := paths.Out(spf.Router(slices.Index(names, "IPLS")))
	arc := arcs[slices.IndexFunc(arcs, func(a spf.Arc) bool { return names[a.To] == "KSCY" })]
	change := mode.Change{From: arc.From, To: arc.To, ID: arc.ID, Old: spf.Drained, New: arc.Metric}
	if down {
		change.Old, change.New = change.New, change.Old
	}
	var event modekit.Event
	if err := event.Add(mode.News{Changes: []mode.Change{change}}); err != nil {
		t.Fatal(err)
	}
	ranks := map[string]int{}
	for r, name := range spf.ByRouter(names) {
		for _, turn := range turns(r, &event, paths) {
			ranks[name] = turn.rank
		}
	}
	return ranks
}

func TestThePapersRanksForALinkGoingDown(t *testing.T) {
	want := map[string]int{"IPLS": 3, "CHIN": 2, "NYCM": 1, "WASH": 0, "ATLA": 0}
	if got := ranksOnAbilene(t, true); !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// The paper does not state CHIN's, which lies between IPLS and NYCM.
func TestThePapersRanksForALinkComingUp(t *testing.T) {
	want := map[string]int{"IPLS": 0, "ATLA": 1, "CHIN": 1, "NYCM": 2, "WASH": 3}
	if got := ranksOnAbilene(t, false); !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
