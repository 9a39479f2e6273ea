package command

import (
	"context"
	"encoding/json"
	"errors"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"microloop/harness/internal/labtest"
	"microloop/harness/internal/study/sweep"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/testenv"
	"microloop/internal/timing"
)

func TestPlanAsJSON(t *testing.T) {
	got := offlineOutput(t, "plan", "ofib-square", "--event", "link-down X Y", "--format", "json", "--wait", "2s")
	const want = `{"event":"link-downXY","wait_ms":2000,"steps":[` +
		`{"step":1,"from":"X","to":"Y","metric":3},{"step":2,"from":"X","to":"Y","metric":16777214},` +
		`{"step":3,"from":"Y","to":"X","metric":3},{"step":4,"from":"Y","to":"X","metric":16777214}],` +
		`"covers":"routers","notes":["Theplancoversonlytherouters,andnoprefixthatseveralofthemadvertise."]}`
	if strings.Join(strings.Fields(got), "") != want {
		t.Errorf("got %s", got)
	}
}

func TestPlanAsATableHasTheOverloadStep(t *testing.T) {
	got := offlineOutput(t, "plan", "ofib-square", "--event", "router-down X", "--protocol", "ospf")
	if drained := strings.LastIndex(got, "65535"); drained < 0 || strings.Index(got, "set overload") < drained {
		t.Errorf("got\n%s", got)
	}
}

func TestPlanForFRRHasNamesOnlyInComments(t *testing.T) {
	path := topologyFile(t, "\"a; reload\" b 1\n")
	got := offlineOutput(t, "plan", path, "--event", "metric 'a; reload' b 5 1", "--format", "frr-isis",
		"--interfaces", topologyFile(t, "a; reload: {b: swp7}"))
	const want = `! Plan for metric 'a; reload' b 5 1. Wait 31.636s after each step.
! The plan covers only the routers, and no prefix that several of them advertise.
! The wait suits only the lab's routers, with FRR's default timers; give your routers' with --preset or --wait.

! Step 1 of 1, on "a; reload"
configure terminal
interface swp7
isis metric 5
end
! Wait 31.636s

! Then the change is complete.
`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

// The scripts run the command in this process, which is far quicker than starting one each time:
//
//	plan ARGS...           require success
//	plan-fails N ARGS...   require that exit status
func TestPlanScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "plan"),
		Setup: func(e *testscript.Env) error {
			e.Setenv("NETWORKS", filepath.Join(testenv.Root(), "topologies", "testdata", "networks"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"plan":       func(ts *testscript.TestScript, _ bool, args []string) { runPlan(ts, "0", args) },
			"plan-fails": func(ts *testscript.TestScript, _ bool, args []string) { runPlan(ts, args[0], args[1:]) },
		},
	})
}

func runPlan(ts *testscript.TestScript, wantStatus string, args []string) {
	words := []string{"plan"}
	for _, arg := range args {
		if filepath.Ext(arg) == ".yaml" {
			arg = ts.MkAbs(arg)
		}
		words = append(words, arg)
	}
	root := rootCommand()
	root.SetArgs(words)
	root.SetOut(ts.Stdout())
	root.SetErr(ts.Stderr())
	status := 0
	if err := root.ExecuteContext(context.Background()); err != nil {
		root.PrintErrln(err)
		status = exitBadInput
		if withStatus, ok := errors.AsType[statusError](err); ok {
			status = withStatus.status
		}
	}
	if strconv.Itoa(status) != wantStatus {
		ts.Fatalf("the exit status is %d", status)
	}
}

// loopingLinks counts Abilene's links that loop when they are drained under a preset, with some wait.
func loopingLinks(t *testing.T, preset string, wait time.Duration) (looping int) {
	network := labtest.Topology(t, "abilene")
	model, err := sweep.PresetModel(preset)
	if err != nil {
		t.Fatal(err)
	}
	model.All[timing.Step] = timing.Fixed(wait)
	for k := range network.Links {
		spec := labtest.Spec(t, network, "increments", "link-down "+scenario.LinkName(network, k))
		spec.Timing = &model
		spec.ProbeRate = 0
		spec.Unreplayed = true
		if len(labtest.Simulate(t, spec).Trial.Loops) > 0 {
			looping++
		}
	}
	return looping
}

func printedWait(t *testing.T, flags ...string) time.Duration {
	args := append([]string{"plan", "abilene", "--event", "link-down IPLS KSCY", "--format", "json"}, flags...)
	var form planJSON
	if err := json.Unmarshal([]byte(offlineOutput(t, args...)), &form); err != nil {
		t.Fatal(err)
	}
	return time.Duration(form.WaitMS * float64(time.Millisecond))
}

func TestAPresetsWaitIsLoopFreeUnderThatPreset(t *testing.T) {
	if looping := loopingLinks(t, "cisco-ios", printedWait(t)); looping == 0 {
		t.Error("the lab's wait should be too short for cisco-ios")
	}
	// Each is the lab's 575 ms, plus the preset's longest waits for an LSP and for SPF, or its pacing.
	for preset, want := range map[string]string{
		"cisco-ios":   "15.575s",
		"cisco-xr":    "10.575s",
		"frr":         "31.575s",
		"frr-stepped": "31.035s", // it computes in no time
		"junos":       "5.875s",
		"nokia-sros":  "15.575s",
		"none":        "575ms",
	} {
		wait := printedWait(t, "--preset", preset)
		if wait.String() != want {
			t.Errorf("%s: the wait is %v, want %s", preset, wait, want)
		}
		if looping := loopingLinks(t, preset, wait); looping > 0 {
			t.Errorf("%s: %d links loop with a wait of %v", preset, looping, wait)
		}
	}
}
