package command

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"microloop/experiments"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts the command on PATH as `microloop`.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"microloop": Main}) }

// runScripts runs the scripts in a folder under testdata. Beyond testscript's own commands they have
//
//	status N COMMAND...   run a command and require that exit status
//	same-trials A B       require two results folders to hold the same trials, byte for byte
func runScripts(t *testing.T, folder string, env ...string) {
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", folder),
		Setup: func(e *testscript.Env) error {
			e.Vars = append(e.Vars, env...)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				if got := exitStatusOf(ts.Exec(args[1], args[2:]...)); strconv.Itoa(got) != args[0] {
					ts.Fatalf("the exit status is %d", got)
				}
			},
			"unfinish": unfinish,
			"same-trials": func(ts *testscript.TestScript, differ bool, args []string) {
				a, errA := storedTrials(ts.MkAbs(args[0]))
				b, errB := storedTrials(ts.MkAbs(args[1]))
				ts.Check(errors.Join(errA, errB))
				if bytes.Equal(a, b) == differ {
					ts.Fatalf("the trials are the same: %v", differ)
				}
			},
		},
	})
}

// unfinish makes a folder that of an earlier version's run, which a power cut has stopped after two trials.
func unfinish(ts *testscript.TestScript, _ bool, args []string) {
	dir := ts.MkAbs(args[0])
	results, err := experiments.ReadResults(dir)
	ts.Check(err)
	trials := results.Trials
	results.Trials = nil
	results.Host.Version = "earlier"
	var log bytes.Buffer
	lines := json.NewEncoder(&log)
	ts.Check(errors.Join(lines.Encode(results), lines.Encode(trials[0]), lines.Encode(trials[1])))
	log.WriteString("{\"index\":2,\x00\x00\x00\n{}\n\x00\x00")
	ts.Check(os.WriteFile(filepath.Join(dir, "unfinished.jsonl"), log.Bytes(), 0o644))
	ts.Check(os.Remove(filepath.Join(dir, "results.json")))
}

func exitStatusOf(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}

// storedTrials returns the bytes of results.json from its list of trials on.
func storedTrials(dir string) ([]byte, error) {
	text, err := os.ReadFile(filepath.Join(dir, "results.json"))
	_, trials, _ := bytes.Cut(text, []byte("\n  \"trials\": [\n"))
	if err == nil && len(trials) < 100 {
		err = errors.New(dir + " holds no trials")
	}
	return trials, err
}

func TestRunScripts(t *testing.T) { runScripts(t, "run") }
