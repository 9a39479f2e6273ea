package measure

import (
	"cmp"
	"slices"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/trial/setup"
	"microloop/harness/internal/trial/witness/journal"
)

// fillJournal fills in all that follows from the routers' writes and notes.
func (r *result) fillJournal(found *journal.Findings) {
	r.ConvergenceMS = ms(found.Convergence)
	r.FIBWrites = found.Writes
	r.UpdatedRouters = found.UpdatedRouters
	r.MaxRank = found.MaxRank
	r.MetricSteps = found.MetricSteps
	r.Shortcuts = found.Shortcuts

	r.LoopMS = ms(journal.Covered(found.Loops))
	r.Loops = r.listLoops(found.Loops)
	parts := r.setup.Parts
	r.CutOff.Pairs = parts[0].Lost(parts[len(parts)-1])
	r.CutOff.LoopMS = ms(journal.Covered(found.CutOffLoops))
	r.CutOff.Loops = r.listLoops(found.CutOffLoops)

	r.DisruptionMS = ms(found.Longest.Lasted)
	r.fillPhases(found.Phases)
	r.fillWatched(found.Watched)
	r.fillPairs(found.Pairs)
	r.fillAverages(found)
}

// listLoops takes loops that are in order of their starts.
func (r *result) listLoops(loops []journal.Loop) []experiments.Loop {
	list := make([]experiments.Loop, len(loops))
	for i, loop := range loops {
		list[i] = experiments.Loop{
			Destination: r.dest(loop.Dest),
			Routers:     r.routers(loop.Routers),
			StartMS:     ms(loop.Start),
			EndMS:       ms(loop.End),
			Predicted:   r.audit.Predicted(loop.Dest, loop.Routers),
		}
	}
	return list
}

func (r *result) fillPhases(phases []journal.Phase) {
	for _, p := range phases {
		fallback := cmp.Or(r.setup.Fallbacks[p.First:p.Next]...)
		if p.Fallback != nil {
			fallback = r.router(p.Fallback.Router) + ": " + r.noteText(p.Fallback.Note)
		}
		r.Phases = append(r.Phases, experiments.Phase{
			AtMS:          ms(p.Start),
			Events:        r.setup.Spec.Scenario[p.First:p.Next].Steps(),
			ConvergenceMS: ms(p.Convergence),
			LoopMS:        ms(journal.Covered(p.Loops)),
			DisruptionMS:  ms(p.Disruption),
			PairsApart:    p.Before.Lost(p.After) + p.After.Lost(p.Before),
			Fallback:      fallback,
		})
		r.Fallback = cmp.Or(r.Fallback, fallback)
	}
	if slices.ContainsFunc(r.setup.Parts, r.interrupts) {
		r.remark("some pairs that count are not connected between the events, " +
			"and any time that they lose then is in disruption_ms; phases leaves them out")
	}
}

// interrupts reports whether a stage parts some routers that are connected before and after the scenario.
func (r *result) interrupts(stage setup.Parts) bool {
	parts := r.setup.Parts
	return stage.Interrupts(parts[0], parts[len(parts)-1])
}

func (r *result) fillWatched(spent []journal.Spent) {
	r.Watched = []experiments.PairDisruption{}
	for i, pair := range r.setup.Spec.Watch {
		watched := experiments.PairDisruption{
			Source:       r.router(pair.Source),
			Destination:  r.dest(pair.Dest),
			DisruptionMS: ms(spent[i].Disrupted()),
			Measured:     r.setup.Counted(pair.Source, pair.Dest),
		}
		r.Watched = append(r.Watched, watched)
		if !watched.Measured {
			r.remark("the watched pair %s to %s is not connected both before and after, "+
				"so its disruption is not measured", watched.Source, watched.Destination)
		}
	}
}

func (r *result) fillPairs(pairs []journal.PairSpent) {
	if !r.setup.Spec.Pairs {
		return
	}
	r.Pairs = make([]experiments.PairTime, len(pairs))
	for i, pair := range pairs {
		r.Pairs[i] = experiments.PairTime{
			Source:       r.router(pair.Source),
			Destination:  r.dest(pair.Dest),
			DisruptionMS: ms(pair.Disrupted()),
			DiscardMS:    ms(pair.Discarding),
		}
	}
}

// fillAverages gives the ratios of the LISF paper's section 6.2. Their window ends with convergence,
// or with the disruption where that outlasts the last write.
func (r *result) fillAverages(found *journal.Findings) {
	total := found.Total
	r.AffectedPairs = found.Affected
	r.PairMS = experiments.PairTimes{
		Loop:    measured(ms(total.Looping)),
		Discard: measured(ms(total.Discarding)),
		Drop:    measured(ms(total.Dropping)),
	}
	r.Ratios.Delivery = 1
	window := max(found.Convergence, total.Until)
	if found.Affected == 0 || window == 0 {
		return
	}
	r.MeanDisruptionMS = ms(total.Disrupted() / time.Duration(found.Affected))
	whole := float64(found.Affected) * float64(window)
	looping := float64(total.Looping) / whole
	dropping := float64(total.Discarding+total.Dropping) / whole
	r.Ratios = experiments.Ratios{
		Delivery: rounded(max(0, 1-looping-dropping)),
		Drop:     rounded(dropping),
		Loop:     rounded(looping),
	}
}
