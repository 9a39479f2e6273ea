package systemtest

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"microloop/experiments"
	"microloop/harness/internal/daemons"
	scripted "microloop/harness/internal/lab"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/address"
	"microloop/internal/control"
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/testenv"
	"microloop/internal/timing"
	"microloop/topologies"
)

// As the metric from S to T rises, L turns away from S at 3 for the anycast prefix, and at 8 and 10 for routers.
const (
	routersAlone = `
links:
  - {from: S, to: T, metric: 1, delay: 5ms}
  - {from: L, to: S, metric: 1, delay: 5ms}
  - {from: L, to: H, metric: 10, delay: 5ms}
  - {from: H, to: T, metric: 1, delay: 5ms}
  - {from: L, to: X, metric: 4, delay: 5ms}
`
	withAnycast = routersAlone + "destinations: [{name: dns, at: {T: 0, X: 0}}]\n"
)

// databaseWriters give the work by which each driver's daemon puts its database in a file.
var databaseWriters = map[string]func(file string) *control.Work{
	"frr-isis": func(file string) *control.Work { return typed("output file "+file, "show isis database detail") },
	"frr-ospf": func(file string) *control.Work { return typed("output file "+file, "show ip ospf database router") },
	"bird-ospf": func(file string) *control.Work {
		const script = `birdc -s /run/bird/bird.ctl show ospf state all >"$0"`
		return &control.Work{Commands: []control.Command{{Args: []string{"sh", "-c", script, file}}}}
	},
}

type printedStep struct {
	From, To string
	Metric   uint32
}

func stepsOf(t *testing.T, args ...string) []printedStep {
	var printed struct{ Steps []printedStep }
	text := stdoutOf(t, labtest.Command(t), slices.Concat([]string{"plan", "--format", "json"}, args)...)
	must(t, json.Unmarshal([]byte(text), &printed))
	return printed.Steps
}

// carryOut makes a plan's steps for the link from S to T on real daemons, and cuts the link. It returns the
// trial, and the database before each step and after the last.
func carryOut(t *testing.T, driver string, steps []printedStep, names []string) (experiments.Trial, []string) {
	network, err := topologies.Parse("anycast", []byte(withAnycast), topologies.Options{})
	must(t, err)
	spec := labtest.Spec(t, network, driver, "link-down S T")
	spec.ProbeRate = 200
	slow := spec.Timing.All
	slow[timing.SPF] = timing.Fixed(100 * time.Millisecond)
	spec.Timing.Routers = map[spf.Router]timing.Ranges{labtest.Router(t, network, "L"): slow}
	c := labtest.Setup(t, spec)
	var phases [][]scripted.Action
	for _, step := range steps {
		arc := spf.ArcsOf(0)[slices.Index(names, step.From)]
		from, to := scenario.Ends(network, arc)
		change := routing.MetricChange{From: from, To: to, Arc: arc, Metric: step.Metric}
		phases = append(phases, []scripted.Action{
			{Router: from, Command: routing.Command{Metrics: []routing.MetricChange{change}}},
		})
	}
	c.Script.Actions = phases[0]
	c.Script.Phases = slices.Concat(phases[1:], c.Script.Phases)
	must(t, daemons.Adapt(c, true))

	var databases []string
	afterWriting := func(actions []scripted.Action) []scripted.Action {
		file := filepath.Join(t.TempDir(), "database.txt")
		databases = append(databases, file)
		return slices.Insert(actions, 0, scripted.Action{Router: 3, Work: databaseWriters[driver](file)})
	}
	c.Script.Actions = afterWriting(c.Script.Actions)
	for i, phase := range c.Script.Phases {
		c.Script.Phases[i] = afterWriting(phase)
	}
	got := measure.Trial(c, runScript(t, c)).Trial
	assert.Empty(t, got.Problems)
	return got, databases
}

func TestAPlanFromRealRoutersDatabaseIsSafeForAnycastAndCanBeFollowed(t *testing.T) {
	t.Parallel()
	forEachBuiltinDriver(t, func(t *testing.T, driver string) {
		if driver == "frr-ospf" {
			testenv.Nightly(t)
		}
		t.Parallel()
		ends := []string{"S", "T"}
		protocol := "isis"
		shownEnds := ends
		if driver != "frr-isis" {
			protocol = "ospf"
			shownEnds = []string{address.Own(0).String(), address.Own(1).String()}
		}
		forRouters := stepsOf(t, experimentFile(t, routersAlone), "--event", "link-down S T", "--protocol", protocol)
		unsafe, shownOnTheWay := carryOut(t, driver, forRouters, ends)
		assert.Positive(t, unsafe.Packets.Looped)
		assert.NotEmpty(t, unsafe.Loops)
		for _, loop := range unsafe.Loops {
			assert.Equal(t, "dns", loop.Destination)
		}

		request := []string{shownOnTheWay[0], "--event", fmt.Sprintf("link-down %s %s", shownEnds[0], shownEnds[1])}
		safe, shown := carryOut(t, driver, stepsOf(t, request...), shownEnds)
		assert.Zero(t, safe.DisruptionMS)
		assert.Positive(t, safe.Packets.Delivered)
		assert.Zero(t, safe.Packets.Looped+safe.Packets.Lost)

		check := func(database string, step int) *exec.Cmd {
			flags := []string{"--check", database, "--step", fmt.Sprint(step)}
			return exec.Command(labtest.Command(t), slices.Concat([]string{"plan"}, request, flags)...)
		}
		for step, database := range shown {
			said, err := check(database, step).CombinedOutput()
			assert.NoError(t, err)
			assert.Contains(t, string(said), fmt.Sprintf("is at step %d of %d,", step, len(shown)-1))
		}
		// The plan for routers left out the step that the anycast prefix needs.
		skipped := check(shownOnTheWay[1], 1)
		said, _ := skipped.CombinedOutput()
		assert.Equal(t, 1, skipped.ProcessState.ExitCode())
		assert.Regexp(t, "left out|at no step", string(said))
	})
}
