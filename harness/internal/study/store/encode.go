package store

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"slices"

	"microloop/experiments"
	"microloop/harness/internal/study/expect"
	"microloop/topologies"
)

// encodeResults writes results.json with a line per trial, so that two runs can be compared with
// diff and a large one is never in memory twice.
func encodeResults(w io.Writer, results *experiments.Results) error {
	head := *results
	head.Trials = []experiments.Trial{}
	text, err := json.MarshalIndent(head, "", "  ")
	if err != nil {
		return err
	}
	// Trials is the last field, so the last bracket closes its list.
	end := bytes.LastIndexByte(text, ']')
	if _, err := w.Write(text[:end]); err != nil {
		return err
	}
	separator := "\n    "
	for i := range results.Trials {
		line, err := json.Marshal(&results.Trials[i])
		if err != nil {
			return err
		}
		if _, err := w.Write(append([]byte(separator), line...)); err != nil {
			return err
		}
		separator = ",\n    "
	}
	_, err = io.WriteString(w, "\n  ]\n}\n")
	return err
}

// WriteExperiment writes the experiment as a file that needs no other.
func WriteExperiment(dir string, e *experiments.Experiment) error {
	return WriteFile(dir, ExperimentFile, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(e)
	})
}

// WriteJUnit writes the verdicts on an experiment's rules and on its trials' validity.
func WriteJUnit(dir, experiment string, rules []expect.Verdict, validity expect.Verdict) error {
	write := func(w io.Writer) error { return expect.WriteJUnit(w, experiment, rules, validity) }
	return WriteFile(dir, JUnitFile, write)
}

// asRun leaves out what no trial depends on. Earlier releases did not keep it, and their runs must
// still resume and merge.
func asRun(e experiments.Experiment) *experiments.Experiment {
	e.Topologies = slices.Clone(e.Topologies)
	for i, t := range e.Topologies {
		bare := &topologies.Topology{Name: t.Name, Routers: slices.Clone(t.Routers), Links: slices.Clone(t.Links)}
		for _, dest := range t.Destinations {
			dest.Also = nil
			bare.Destinations = append(bare.Destinations, dest)
		}
		for r := range bare.Routers {
			bare.Routers[r].Border = false
			bare.Routers[r].Withdraws = ""
			bare.Routers[r].ISISTag = ""
		}
		for k := range bare.Links {
			l := &bare.Links[k]
			l.FromInterface = ""
			l.ToInterface = ""
			l.FromAddress = ""
			l.ToAddress = ""
			l.AlsoIn = nil
			l.Warnings = nil
		}
		e.Topologies[i] = bare
	}
	return &e
}

// Differences names the keys in which two experiments differ.
func Differences(a, b *experiments.Experiment) ([]string, error) {
	var keys [2]map[string]json.RawMessage
	for i, e := range []*experiments.Experiment{a, b} {
		text, err := json.Marshal(asRun(*e))
		if err != nil {
			return nil, err
		}
		if err := json.Unmarshal(text, &keys[i]); err != nil {
			return nil, err
		}
	}
	either := maps.Clone(keys[0])
	maps.Copy(either, keys[1])
	return slices.DeleteFunc(slices.Sorted(maps.Keys(either)), func(key string) bool {
		return bytes.Equal(keys[0][key], keys[1][key])
	}), nil
}

// fillLists makes a trial's empty lists [] in JSON, so that no reader has to expect null.
func fillLists(t *experiments.Trial) {
	fill(&t.Problems)
	fill(&t.Remarks)
	fill(&t.Retries)
	fill(&t.Loops)
	fill(&t.CutOff.Loops)
	fill(&t.ProbeLoops)
	fill(&t.Watched)
	fill(&t.Attempts)
	fill(&t.Phases)
	for i := range t.Phases {
		fill(&t.Phases[i].Events)
	}
	if t.Control == nil {
		t.Control = map[string]int{}
	}
}

func fill[T any](list *[]T) {
	if *list == nil {
		*list = []T{}
	}
}
