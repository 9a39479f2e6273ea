package compare

// Standing is how a series has fared on average, over the scenarios in which every series has a valid trial.
type Standing struct {
	*Series
	ConvergenceMS, LoopMS, DisruptionMS float64
	// Counts are of all its trials, and Harmed says that any valid one has a loop or a disruption.
	Counts
	Harmed bool
}

// Standings returns those of the series that have a valid trial, and how many scenarios they rest on.
func (g *Group) Standings() (all []Standing, scenarios int) {
	convergence, scenarios := g.LikeForLike(Convergence)
	loops, _ := g.LikeForLike(LoopTime)
	disruption, _ := g.LikeForLike(Disruption)
	for _, s := range g.Series {
		if _, measured := convergence[s]; !measured {
			continue
		}
		counts := Tally(s.Trials)
		all = append(all, Standing{
			Series:        s,
			ConvergenceMS: convergence[s],
			LoopMS:        loops[s],
			DisruptionMS:  disruption[s],
			Counts:        counts,
			Harmed:        counts.Looping > 0 || Disruption.Sample(s.Trials).Most() > 0,
		})
	}
	return all, scenarios
}
