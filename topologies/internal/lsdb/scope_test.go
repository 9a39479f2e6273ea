package lsdb

import (
	"testing"

	"microloop/topologies/internal/draft"
)

var scopes = []Scope{
	{Protocol: ISIS, Instance: "edge", Area: Level(1)},
	{Protocol: ISIS, Instance: "core", Area: Level(1)},
	{Protocol: ISIS, Instance: "core", Area: Level(2)},
	{Protocol: OSPF, Area: "0.0.1.1"},
}

func TestAScopeIsChosenAsPeopleWriteIt(t *testing.T) {
	for choice, index := range map[string]int{
		"2": 2, "L2": 2, "level 2": 2, "core/level-1": 1, "edge": 0, "257": 3, "0.0.1.1": 3, "ospf": 3,
	} {
		warning := "only " + scopes[index].String() + " is read"
		links("", warning).Check(t, choice, func(d *draft.Draft) error {
			got, err := Choose(d, scopes)
			if got != scopes[index] {
				t.Errorf("%q chose %v", choice, got)
			}
			return err
		})
	}
}

func TestAChoiceMustFitOneScope(t *testing.T) {
	const all = ": 0.0.1.1, core/level-1, core/level-2, edge/level-1"
	for choice, message := range map[string]string{
		"":     "choose one with --area" + all,
		"1":    "choose one with --area" + all,
		"core": "choose one with --area" + all,
		"3":    `there is no area or level "3"; --area takes one of these` + all,
	} {
		refusal(message).Check(t, choice, func(d *draft.Draft) error {
			_, err := Choose(d, scopes)
			return err
		})
	}
}
