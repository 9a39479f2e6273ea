package page

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"microloop/experiments"
	"microloop/reports/internal/compare"
	"microloop/reports/internal/layout"
	"microloop/reports/internal/playback"
	"microloop/topologies"
)

// data is what the script reads. script/types.js describes the same shapes.
type data struct {
	Measures []measure `json:"measures"`
	Networks []network `json:"networks,omitempty"`
	Groups   []group   `json:"groups,omitempty"`
	Trials   []trial   `json:"trials,omitempty"`
	Cases    []played  `json:"cases,omitempty"`
	// Experiments are text, since a seed does not fit the script's numbers.
	Experiments []string `json:"experiments"`
}

type measure struct {
	Heading     string `json:"heading"`
	Whole       bool   `json:"whole"`
	OneScenario bool   `json:"one_scenario"`
}

type network struct {
	Routers []router `json:"routers"`
	Links   [][2]int `json:"links"`
	Shared  []shared `json:"shared,omitempty"`
}

// shared is a destination beside the routers' own.
type shared struct {
	Name    string `json:"name"`
	Origins []int  `json:"origins"`
}

type router struct {
	Name string  `json:"name"`
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
}

type group struct {
	Label   string   `json:"label"`
	Network int      `json:"network"`
	Series  []series `json:"series"`
}

type series struct {
	Label   string          `json:"label"`
	Colour  string          `json:"colour"`
	Dashes  []float64       `json:"dashes,omitempty"`
	Links   []compare.Blame `json:"links,omitempty"`
	Routers []compare.Blame `json:"routers,omitempty"`
}

type trial struct {
	Index    int    `json:"index"`
	Group    int    `json:"group"`
	Series   int    `json:"series"`
	Scenario string `json:"scenario"`
	Kind     string `json:"kind"`
	Repeat   int    `json:"repeat"`
	Valid    bool   `json:"valid"`
	Problems string `json:"problems,omitempty"`
	Fallback string `json:"fallback,omitempty"`
	// Guarantee is empty in results that did not record it.
	Guarantee       string               `json:"guarantee,omitempty"`
	GuaranteeReason string               `json:"guarantee_reason,omitempty"`
	Overload        experiments.Overload `json:"overload,omitzero"`
	// Values follows data.Measures, with null for what was not measured.
	Values []*float64 `json:"values"`
}

type played struct {
	Change compare.Change `json:"change"`
	Rows   []int          `json:"rows"`
	Trials []packed       `json:"trials"`
}

type packed struct {
	// Trial is a place in data.Trials.
	Trial   int    `json:"trial"`
	Capture string `json:"capture"`
	Looped  bool   `json:"looped"`
	// Playback is compressed JSON, which the script unpacks only when it is shown.
	Playback []byte `json:"playback"`
}

// measuresOf leaves out those that results may lack, where all trials do.
func measuresOf(s *compare.Comparison) []compare.Measure {
	always := []compare.Measure{compare.Convergence, compare.LoopTime, compare.Disruption}
	optional := []compare.Measure{
		compare.PairTime,
		compare.Worst.Outage,
		compare.Worst.Impaired,
		compare.Worst.Resolution,
		compare.OverloadLoss,
	}
	present := compare.Filter(optional, func(m compare.Measure) bool { return len(m.Sample(s.Trials)) > 0 })
	probes := []compare.Measure{compare.Looped, compare.Lost}
	return slices.Concat(always, present, probes)
}

func collect(s *compare.Comparison, cases [][]*playback.Playback) (*data, error) {
	d := &data{}
	measures := measuresOf(s)
	for _, m := range measures {
		d.Measures = append(d.Measures, measure{Heading: m.Heading(), Whole: m.Unit == "", OneScenario: m.OneScenario})
	}
	for _, r := range s.Runs {
		text, err := json.Marshal(&r.Experiment)
		if err != nil {
			return nil, err
		}
		d.Experiments = append(d.Experiments, string(text))
	}
	changes, err := d.addGroups(s)
	if err != nil {
		return nil, err
	}
	for _, t := range s.Trials {
		d.Trials = append(d.Trials, newTrial(s, t, measures))
	}
	for _, c := range cases {
		first := c[0].Trial
		entry := played{Change: changes[first.Group][first.Scenario], Rows: playback.Rows(c)}
		for _, p := range c {
			content, err := pack(p)
			if err != nil {
				return nil, err
			}
			entry.Trials = append(entry.Trials, packed{
				Trial:    slices.Index(s.Trials, p.Trial),
				Capture:  p.Trial.Capture,
				Looped:   len(p.Loops) > 0,
				Playback: content,
			})
		}
		d.Cases = append(d.Cases, entry)
	}
	return d, nil
}

func (d *data) addGroups(s *compare.Comparison) (map[*compare.Group]map[string]compare.Change, error) {
	changes := map[*compare.Group]map[string]compare.Change{}
	var drawn []*topologies.Topology
	for _, g := range s.Groups {
		var err error
		if changes[g], err = g.Changes(); err != nil {
			return nil, err
		}
		if !slices.Contains(drawn, g.Topology) {
			drawn = append(drawn, g.Topology)
			d.Networks = append(d.Networks, newNetwork(g.Topology))
		}
		entry := group{Label: g.Label(), Network: slices.Index(drawn, g.Topology)}
		for _, one := range g.Series {
			links, routers := one.Blames(changes[g])
			look := one.Look()
			entry.Series = append(entry.Series, series{
				Label:   one.Label(),
				Colour:  fmt.Sprintf("#%02x%02x%02x", look.Colour.R, look.Colour.G, look.Colour.B),
				Dashes:  look.Dashes,
				Links:   links,
				Routers: routers,
			})
		}
		d.Groups = append(d.Groups, entry)
	}
	return changes, nil
}

func newNetwork(t *topologies.Topology) network {
	n := network{Links: make([][2]int, len(t.Links))}
	rounded := func(v float64) float64 { return math.Round(v*1e4) / 1e4 }
	for i, place := range layout.Of(t) {
		n.Routers = append(n.Routers, router{Name: t.Routers[i].Name, X: rounded(place.X), Y: rounded(place.Y)})
	}
	for k, l := range t.Links {
		n.Links[k] = [2]int{l.From, l.To}
	}
	for _, dest := range t.Destinations {
		entry := shared{Name: dest.Name}
		for _, origin := range dest.Origins {
			entry.Origins = append(entry.Origins, origin.Router)
		}
		n.Shared = append(n.Shared, entry)
	}
	return n
}

func newTrial(s *compare.Comparison, t *compare.Trial, measures []compare.Measure) trial {
	entry := trial{
		Index:           t.Index,
		Group:           slices.Index(s.Groups, t.Group),
		Series:          slices.Index(t.Group.Series, t.Series),
		Scenario:        t.Scenario,
		Kind:            t.Kind,
		Repeat:          t.Repeat,
		Valid:           t.Valid,
		Problems:        strings.Join(t.Problems, "; "),
		Fallback:        t.Fallback,
		Guarantee:       t.Guarantee,
		GuaranteeReason: t.GuaranteeReason,
		Overload:        t.Traffic.Overload,
		Values:          make([]*float64, len(measures)),
	}
	for i, m := range measures {
		if v, measured := m.Of(t); measured {
			entry.Values[i] = &v
		}
	}
	return entry
}

func pack(p *playback.Playback) ([]byte, error) {
	var out bytes.Buffer
	compressor := gzip.NewWriter(&out)
	encodeErr := json.NewEncoder(compressor).Encode(p)
	err := errors.Join(encodeErr, compressor.Close())
	return out.Bytes(), err
}
