package store

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"microloop/experiments"
)

// readLog reads the log of an unfinished run: a line with the results so far as they are known
// before any trial, then a line per trial. A line counts once its newline is there, so one cut
// short by a kill or a full disk is left out. So is one that a power cut has damaged; it returns their numbers.
// A trial that is there twice counts once.
func readLog(path string) (results *experiments.Results, damaged []int, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	lines := bufio.NewReader(file)
	if results, err = readHead(lines); err != nil {
		return nil, nil, fmt.Errorf("%s:1, which says what the run is, is damaged (%w); run it again into a new folder",
			path, err)
	}
	isRead := map[int]bool{}
	for number := 2; ; number++ {
		line, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return results, damaged, nil
		} else if err != nil {
			return nil, nil, err
		}
		var trial experiments.Trial
		if json.Unmarshal(line, &trial) != nil || trial.Mode+trial.Scenario == "" {
			damaged = append(damaged, number)
		} else if !isRead[trial.Index] {
			isRead[trial.Index] = true
			results.Trials = append(results.Trials, trial)
		}
	}
}

func readHead(lines *bufio.Reader) (*experiments.Results, error) {
	line, err := lines.ReadBytes('\n')
	if err != nil {
		return nil, err
	}
	var results experiments.Results
	if err := json.Unmarshal(line, &results); err != nil {
		return nil, err
	}
	if results.Format != experiments.Format {
		return nil, fmt.Errorf("format %d is not the one that this version reads", results.Format)
	}
	return &results, nil
}

func writeLog(w io.Writer, results *experiments.Results) error {
	head := *results
	head.Trials = nil
	lines := json.NewEncoder(w)
	if err := lines.Encode(head); err != nil {
		return err
	}
	for i := range results.Trials {
		if err := lines.Encode(&results.Trials[i]); err != nil {
			return err
		}
	}
	return nil
}
