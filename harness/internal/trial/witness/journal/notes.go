package journal

import (
	"slices"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// Notes sums up what the routers said of their own work.
type Notes struct {
	MaxRank, MetricSteps int
	// Shortcuts counts the routers that took one of oFIB's, and wrote a route that counts.
	Shortcuts int
	// LostAdjacency is one that loss on a working link has ended, or nil.
	LostAdjacency *Note
}

// Note is a router's note, with the router.
type Note struct {
	Router spf.Router
	routing.Note
}

// readNotes also gives each phase its first fallback.
func readNotes(s *setup.Setup, record *lab.Record, index *Index, phases []Phase) Notes {
	var notes Notes
	for r, own := range spf.ByRouter(record.Routers) {
		tookShortcut := false
		for _, note := range own.Notes {
			switch note.Kind {
			case routing.NoteRank:
				notes.MaxRank = max(notes.MaxRank, note.Value)
			case routing.NoteMetric:
				notes.MetricSteps++
			case routing.NoteShortcut:
				tookShortcut = true
			case routing.NoteFallback:
				phaseAt(phases, note.At).takeFallback(Note{r, note})
			case routing.NoteSilence:
				inward := spf.ArcID(note.Value).Reverse()
				if notes.LostAdjacency == nil && !index.EverDead(inward, 0, note.At) {
					notes.LostAdjacency = &Note{r, note}
				}
			}
		}
		counted := func(w routing.Write) bool { return s.Counted(r, w.Dest) }
		if tookShortcut && slices.ContainsFunc(own.Writes, counted) {
			notes.Shortcuts++
		}
	}
	return notes
}
