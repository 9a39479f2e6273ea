// Package playback reads the replays that a report shows, checks them and makes them small.
package playback

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"microloop/internal/bug"
	"microloop/internal/replay"
	"microloop/reports/internal/compare"
)

// Playback is the course of one trial. The page's script reads its JSON.
type Playback struct {
	Trial        *compare.Trial       `json:"-"`
	EndMS        float64              `json:"end_ms"`
	Destinations []replay.Destination `json:"destinations,omitempty"`
	Links        []replay.LinkChange  `json:"links,omitempty"`
	Activities   []Activity           `json:"activities,omitempty"`
	// Loops come from the results, so that the page shows the very loops that were counted.
	Loops   []Loop        `json:"loops,omitempty"`
	Probe   *replay.Probe `json:"probe,omitempty"`
	Steered *replay.Probe `json:"steered,omitempty"`
}

// Loop is one of a trial's loops, with routers as indexes.
type Loop struct {
	Destination int     `json:"destination"`
	Routers     []int   `json:"routers"`
	StartMS     float64 `json:"start_ms"`
	EndMS       float64 `json:"end_ms"`
}

// Load returns the playbacks of the comparison's played cases, the worst case first.
func Load(s *compare.Comparison) ([][]*Playback, error) {
	cases := s.Played()
	loaded := make([][]*Playback, len(cases))
	var readers bug.Group
	readers.SetLimit(min(runtime.GOMAXPROCS(0), 4)) // A large network's replay unpacks to tens of megabytes.
	for i, c := range cases {
		loaded[i] = make([]*Playback, len(c))
		for j, t := range c {
			readers.Go(func() (err error) {
				if loaded[i][j], err = load(t); err != nil {
					return t.Series.Run.Errorf(t.Trial, "replay %q: %w", t.Replay, err)
				}
				return nil
			})
		}
	}
	return loaded, readers.Wait()
}

func load(t *compare.Trial) (*Playback, error) {
	// Opening in a root also refuses a symbolic link that leads out of the folder.
	file, err := os.OpenInRoot(cmp.Or(t.Series.Run.Dir, "."), filepath.FromSlash(t.Replay))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	r, err := replay.Decode(file)
	if err != nil {
		return nil, err
	}
	if err := check(r, t.Group.Topology); err != nil {
		return nil, fmt.Errorf("it does not fit the topology %q: %w", t.Topology, err)
	}
	p := &Playback{Trial: t, Destinations: r.Destinations, Links: r.Links, Probe: r.Probe, Steered: r.Steered}
	if p.Loops, err = indexedLoops(t); err != nil {
		return nil, err
	}
	p.EndMS = max(r.EndMS, t.ConvergenceMS, 1)
	for _, m := range r.Marks {
		p.EndMS = max(p.EndMS, m.AtMS)
	}
	p.Activities = activities(r, p.EndMS)
	return p, nil
}

func indexedLoops(t *compare.Trial) ([]Loop, error) {
	names := t.Group.Topology.RouterNames()
	routers := len(names)
	for _, dest := range t.Group.Topology.Destinations {
		names = append(names, dest.Name)
	}
	var loops []Loop
	for _, l := range t.Loops {
		var indexes []int
		for i, name := range append([]string{l.Destination}, l.Routers...) {
			r := slices.Index(names, name)
			if r < 0 || i > 0 && r >= routers {
				return nil, fmt.Errorf("a loop of the trial names the router %q, which the topology lacks", name)
			}
			indexes = append(indexes, r)
		}
		loops = append(loops, Loop{Destination: indexes[0], Routers: indexes[1:], StartMS: l.StartMS, EndMS: l.EndMS})
	}
	return loops, nil
}
