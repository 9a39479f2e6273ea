package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Counts says what became of some trials. All but Invalid count valid trials only.
type Counts struct {
	Valid, Invalid, Fallback, Looping, CutOff int
}

// Tally counts trials.
func Tally(trials []*Trial) Counts {
	var c Counts
	for _, t := range trials {
		if !t.Valid {
			c.Invalid++
			continue
		}
		c.Valid++
		if t.Fallback != "" {
			c.Fallback++
		}
		if t.LoopMS > 0 {
			c.Looping++
		}
		if t.CutOff.Pairs > 0 {
			c.CutOff++
		}
	}
	return c
}

// Disconnected returns a sentence on the pairs that the trials' figures leave out, or none if there are none.
func Disconnected(trials []*Trial) []string {
	counts := Tally(trials)
	if counts.CutOff == 0 {
		return nil
	}
	text := "The figures leave out the pairs that the events disconnect"
	if counts.Valid > 1 {
		text += fmt.Sprintf(" in %d of %d valid trials", counts.CutOff, counts.Valid)
	}
	if slices.ContainsFunc(trials, LoopedWhileCutOff) {
		text += ", some of whose packets loop"
	}
	return []string{text + "."}
}

// LoopedWhileCutOff reports whether a trial has loops that its figures leave out.
func LoopedWhileCutOff(t *Trial) bool { return t.Valid && t.CutOff.LoopMS > 0 }

// Caveat is one reason for doubt, and the trials of one series that share it.
type Caveat struct {
	Reason string
	Trials []*Trial
}

// Invalid lists why trials were left out, the most frequent reason first.
func (s *Comparison) Invalid() []Caveat {
	return s.caveats(func(t *Trial) string {
		if t.Valid {
			return ""
		}
		return cmp.Or(strings.Join(t.Problems, "; "), "no reason was recorded")
	})
}

// Fallbacks lists why modes gave way to plain convergence in valid trials.
func (s *Comparison) Fallbacks() []Caveat {
	return s.caveats(func(t *Trial) string {
		if !t.Valid {
			return ""
		}
		return t.Fallback
	})
}

// Remarks lists the limits that trials state.
func (s *Comparison) Remarks() []Caveat {
	return s.caveats(func(t *Trial) string { return strings.Join(t.Remarks, "; ") })
}

func (s *Comparison) caveats(reason func(*Trial) string) []Caveat {
	type key struct{ series, reason string }
	var list []Caveat
	place := map[key]int{}
	for _, t := range s.Trials {
		k := key{t.Series.Label(), reason(t)}
		if k.reason == "" {
			continue
		}
		if _, seen := place[k]; !seen {
			place[k] = len(list)
			list = append(list, Caveat{Reason: k.reason})
		}
		list[place[k]].Trials = append(list[place[k]].Trials, t)
	}
	slices.SortStableFunc(list, func(a, b Caveat) int { return len(b.Trials) - len(a.Trials) })
	return list
}
