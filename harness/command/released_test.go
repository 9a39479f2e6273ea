package command

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"microloop/experiments"
)

// The folders in testdata/released were written by releases. Never change them: every later version
// must read each one whole, report on it, and run its experiment again.
func TestReleasedResultsStillOpen(t *testing.T) {
	folders, _ := filepath.Glob(filepath.Join("testdata", "released", "*"))
	if len(folders) == 0 {
		t.Fatal("there are no released folders")
	}
	for _, folder := range folders {
		results, err := experiments.ReadResults(folder)
		if err != nil {
			t.Fatal(err)
		}
		stored, readErr := os.ReadFile(filepath.Join(folder, "results.json"))
		kept, writeErr := json.Marshal(results)
		if readErr != nil || writeErr != nil {
			t.Fatal(readErr, writeErr)
		}
		requireWithin(t, folder, stored, kept)
		commands := [][]string{{"report", folder}}
		// A daemon cannot run in the simulator.
		if results.Trials[0].Daemon.Name == "" {
			commands = append(commands, []string{"run", folder, "--runtime", "sim"})
		}
		for _, command := range commands {
			out := filepath.Join(t.TempDir(), "out")
			if text, err := exec.Command("microloop", append(command, "--out", out)...).CombinedOutput(); err != nil {
				t.Fatalf("%q: %v\n%s", command, err, text)
			}
			table, _ := os.ReadFile(filepath.Join(out, "trials.csv"))
			if strings.Count(string(table), "\n") != 1+len(results.Trials) {
				t.Errorf("%q gave the trials\n%s", command, table)
			}
		}
	}
}

// requireWithin checks that every value of one JSON text is in another, which may have more fields.
func requireWithin(t *testing.T, path string, old, now json.RawMessage) {
	var oldFields, nowFields map[string]json.RawMessage
	var oldItems, nowItems []json.RawMessage
	areObjects := json.Unmarshal(old, &oldFields) == nil && json.Unmarshal(now, &nowFields) == nil
	areLists := json.Unmarshal(old, &oldItems) == nil && json.Unmarshal(now, &nowItems) == nil
	switch {
	case areObjects:
		for name, value := range oldFields {
			requireWithin(t, path+"."+name, value, nowFields[name])
		}
	case areLists && len(oldItems) == len(nowItems):
		for i := range oldItems {
			requireWithin(t, path, oldItems[i], nowItems[i])
		}
	default:
		var escaped bytes.Buffer
		json.HTMLEscape(&escaped, old)
		if !bytes.Equal(escaped.Bytes(), now) {
			t.Errorf("%s was %s and reads as %s", path, old, now)
		}
	}
}
