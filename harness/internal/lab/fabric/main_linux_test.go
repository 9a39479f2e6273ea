package fabric

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"syscall"
	"testing"

	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/scenario"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/control"
	"microloop/internal/event"
	"microloop/internal/linux"
	"microloop/internal/spf"
	"microloop/internal/testenv"
	"microloop/internal/timing"
	"microloop/router"
	"microloop/topologies"
)

// TestMain lets a test start this binary again, in namespaces, as a fabric and its routers.
func TestMain(m *testing.M) {
	roles := map[string]func() error{"throughput": measureThroughput, "holding": holdAFrame, "router": serveRouter}
	var role func() error
	if len(os.Args) > 1 {
		role = roles[os.Args[1]]
	}
	if role == nil {
		m.Run()
		return
	}
	err := linux.RequireEmptyNetwork()
	if err == nil {
		err = role()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func serveRouter() error {
	number, _ := strconv.Atoi(os.Args[3])
	return errors.Join(linux.SetSysctls(control.Sysctls(spf.Router(number), false)), router.Serve(number, os.Stdin))
}

// inNamespaces runs one of the roles, and returns the figures that it prints.
func inNamespaces[Figure bool | float64](b testing.TB, role string) map[string]Figure {
	cmd := exec.Command(os.Args[0], role)
	cmd.Stderr = os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET | syscall.CLONE_NEWPID,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}},
	}
	out, err := cmd.Output()
	if errors.Is(err, syscall.EPERM) {
		testenv.Missing(b, "no user namespaces: %v", err)
	}
	var figures map[string]Figure
	if err := errors.Join(err, json.Unmarshal(out, &figures)); err != nil {
		b.Fatal(err)
	}
	return figures
}

func abileneTrial() (*setup.Setup, error) {
	abilene, err := topologies.Load("abilene", topologies.Options{})
	if err != nil {
		return nil, err
	}
	return new(setup.Maker).Make(trial.Spec{
		Topology:  abilene,
		Scenario:  scenario.Scenario{{Kind: event.LinkFail, Arcs: []spf.ArcID{2}, Links: []int{1}}},
		Mode:      "plain",
		Timing:    new(timing.Default()),
		ProbeRate: 10_000,
	})
}

// newLab returns a lab that is wired.
func newLab(c *setup.Setup, stepped bool) (*fabric, error) {
	f := &fabric{ended: make(chan error, 1)}
	if _, err := f.check(Needs{Routers: c.Wiring.Routers()}); err != nil {
		return nil, err
	}
	if err := linux.SetSysctls(control.FabricSysctls); err != nil {
		return nil, err
	}
	return f, f.build(Build{Wiring: c.Wiring, Spawn: true, Stepped: stepped})
}
