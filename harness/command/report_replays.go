package command

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"microloop/experiments"
	"microloop/internal/guarantee"
	"microloop/reports"
)

// playedScenarios is how many reports.Write plays, of those whose trials name a replay.
const playedScenarios = 12

// playedScenario is the trials that are played together, as they differ only in mode.
type playedScenario struct {
	topology, variant, scenario string
	repeat                      int
}

func playedWith(t *experiments.Trial) playedScenario {
	return playedScenario{topology: t.Topology, variant: t.Variant, scenario: t.Scenario, repeat: t.Repeat}
}

// chooseReplays leaves a replay, in memory, only to the chosen trials and as many of the worst as fit.
func chooseReplays(runs []reports.Run, choices []string) error {
	if len(choices) == 0 {
		return nil
	}
	var trials []*experiments.Trial
	for _, run := range runs {
		for i := range run.Results.Trials {
			if t := &run.Results.Trials[i]; t.Replay != "" {
				trials = append(trials, t)
			}
		}
	}
	var kept map[playedScenario]bool
	if !slices.Equal(choices, []string{"none"}) {
		var err error
		if kept, err = chosenScenarios(trials, choices); err != nil {
			return err
		}
		addWorst(kept, trials)
	}
	for _, t := range trials {
		if !kept[playedWith(t)] {
			t.Replay = ""
		}
	}
	return nil
}

func chosenScenarios(trials []*experiments.Trial, choices []string) (map[playedScenario]bool, error) {
	chosen := map[playedScenario]bool{}
	for _, choice := range choices {
		if choice == "none" {
			return nil, errors.New("--replay none goes with no other --replay")
		}
		found := false
		for _, t := range trials {
			byNumber := choice == strconv.Itoa(t.Index)
			byScenario := choice == t.Scenario && t.Repeat == 0
			if byNumber || byScenario {
				chosen[playedWith(t)] = true
				found = true
			}
		}
		if !found {
			return nil, fmt.Errorf("--replay %q: no trial with a replay has that number or scenario; "+
				"trials.csv lists the trials", choice)
		}
	}
	if len(chosen) > playedScenarios {
		return nil, fmt.Errorf("--replay chooses %d scenarios, and a page holds %d; write the others to a second --out",
			len(chosen), playedScenarios)
	}
	return chosen, nil
}

// addWorst fills the room that is left, first with the scenarios in which a guarantee was broken.
func addWorst(kept map[playedScenario]bool, trials []*experiments.Trial) {
	slices.SortStableFunc(trials, func(a, b *experiments.Trial) int {
		return cmp.Or(cmp.Compare(b.LoopMS, a.LoopMS), cmp.Compare(b.DisruptionMS, a.DisruptionMS),
			cmp.Compare(b.ConvergenceMS, a.ConvergenceMS))
	})
	for _, t := range trials {
		if t.Guarantee == string(guarantee.Broken) && len(kept) < playedScenarios {
			kept[playedWith(t)] = true
		}
	}
	for _, t := range trials {
		if t.Valid && len(kept) < playedScenarios {
			kept[playedWith(t)] = true
		}
	}
}
