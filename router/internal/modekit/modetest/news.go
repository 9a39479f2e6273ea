package modetest

import (
	"microloop/internal/spf"
	"microloop/router/mode"
)

// Propose returns the change of an arc, such as "XY", to a metric. It alters nothing.
func (s *Stage) Propose(ends string, metric uint32) mode.Change {
	a := s.Network.Arc(ends)
	return mode.Change{
		From:   a.From,
		To:     a.To,
		ID:     a.ID,
		Old:    a.Metric,
		New:    metric,
		Unused: min(a.Metric, metric) == 0 && max(a.Metric, metric) == spf.Drained,
	}
}

// Change alters the database, and returns the news of it from the first router named. A part such as
// "XY" is an arc that gets the metric, and one such as "X" is that router, whose overload bit flips.
func (s *Stage) Change(metric uint32, parts ...string) mode.News {
	origin := s.Network.Router(parts[0][:1])
	news := mode.News{Origin: origin, PreviousSequence: s.Adverts[origin].Sequence}
	s.Adverts[origin].Sequence++
	for _, part := range parts {
		if part == s.Network.Name(origin) {
			news.OverloadChanged = true
			news.Overloaded = !s.Network.Overloaded[origin]
			s.Network.Overloaded[origin] = news.Overloaded
			continue
		}
		change := s.Propose(part, metric)
		news.Changes = append(news.Changes, change)
		s.Network.Arcs[change.ID].Metric = metric
	}
	return news
}

// Compute finishes the SPF that has begun, or else runs one on the database as it stands.
func (s *Stage) Compute() {
	s.computed = s.begun
	s.begun = nil
	if s.computed == nil {
		s.computed = s.Graph()
	}
	s.Mode.Computed()
}
