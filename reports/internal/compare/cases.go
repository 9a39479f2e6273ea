package compare

import (
	"cmp"
	"slices"
)

// MostPlayed is how many cases a report plays again, so that the page can still be mailed.
const MostPlayed = 12

// Case is the trials that share a group, a scenario and a repeat, and so differ only in mode or run.
type Case []*Trial

// Cases returns all cases in order of first appearance.
func (s *Comparison) Cases() []Case {
	type key struct {
		group    *Group
		scenario string
		repeat   int
	}
	var cases []Case
	place := map[key]int{}
	for _, t := range s.Trials {
		k := key{t.Group, t.Scenario, t.Repeat}
		if _, seen := place[k]; !seen {
			place[k] = len(cases)
			cases = append(cases, nil)
		}
		cases[place[k]] = append(cases[place[k]], t)
	}
	for _, c := range cases {
		rank := func(t *Trial) int { return slices.Index(t.Group.Series, t.Series) }
		slices.SortStableFunc(c, func(a, b *Trial) int { return rank(a) - rank(b) })
	}
	return cases
}

// Played returns the worst cases among those that have replays: by loop time, then disruption,
// then convergence. Groups take turns, and a scenario's other repeats come after all scenarios.
// A case with a broken guarantee takes the place of a worse one.
func (s *Comparison) Played() []Case {
	var cases []Case
	for _, c := range s.Cases() {
		if kept := Filter(c, func(t *Trial) bool { return t.Replay != "" }); len(kept) > 0 {
			cases = append(cases, kept)
		}
	}
	slices.SortStableFunc(cases, func(a, b Case) int {
		return cmp.Or(b.compare(a, LoopTime), b.compare(a, Disruption), b.compare(a, Convergence))
	})
	cases = inTurns(cases, func(c Case) *Group { return c[0].Group })
	type scenario struct{ group, text string }
	cases = inTurns(cases, func(c Case) scenario { return scenario{c[0].Group.Label(), c[0].Scenario} })
	return thoseThatFit(cases)
}

// thoseThatFit keeps the order of the cases. It has room first for one with a broken guarantee, then
// for each group's worst, which the figures draw, and then for the other broken ones.
func thoseThatFit(cases []Case) []Case {
	var all, broken, worstOfGroup []int
	seen := map[*Group]bool{}
	for i, c := range cases {
		all = append(all, i)
		if slices.ContainsFunc(c, (*Trial).Broken) {
			broken = append(broken, i)
		}
		if !seen[c[0].Group] {
			seen[c[0].Group] = true
			worstOfGroup = append(worstOfGroup, i)
		}
	}
	firstBroken := broken[:min(len(broken), 1)]
	wanted := Distinct(slices.Concat(firstBroken, worstOfGroup, broken, all))
	wanted = wanted[:min(len(wanted), MostPlayed)]
	slices.Sort(wanted)
	var fitting []Case
	for _, i := range wanted {
		fitting = append(fitting, cases[i])
	}
	return fitting
}

func (c Case) compare(other Case, m Measure) int { return cmp.Compare(c.worst(m), other.worst(m)) }

func (c Case) worst(m Measure) float64 {
	var worst float64
	for _, t := range c {
		v, _ := m.Of(t)
		if t.Valid {
			worst = max(worst, v)
		}
	}
	return worst
}

// inTurns puts the first case of each key before the second of any.
func inTurns[Key comparable](cases []Case, key func(Case) Key) []Case {
	var rounds [][]Case
	turns := map[Key]int{}
	for _, c := range cases {
		turn := turns[key(c)]
		turns[key(c)]++
		if turn == len(rounds) {
			rounds = append(rounds, nil)
		}
		rounds[turn] = append(rounds[turn], c)
	}
	return slices.Concat(rounds...)
}

// WorstScenario returns the part of the group that ran the scenario with the longest disruption.
func (g *Group) WorstScenario() *Group {
	worst := slices.MaxFunc(g.Trials(), func(a, b *Trial) int {
		return Case{a}.compare(Case{b}, Disruption)
	})
	return g.Only(worst.Scenario)
}
