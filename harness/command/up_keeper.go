package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/spf13/cobra"

	"microloop/experiments"
	"microloop/harness/internal/door"
	"microloop/harness/internal/lab/visit"
	"microloop/harness/internal/runtimes"
	"microloop/harness/internal/study"
	"microloop/internal/bug"
)

// labRequest goes from event or exec to up.
type labRequest struct {
	Version string
	// Event is empty in a request for a visit to Router.
	Event           string
	Router, Program string
	InHost          bool
}

// labAnswer may have an error beside an event that was applied.
type labAnswer struct {
	Applied *study.Applied
	Visit   runtimes.Visit
	Error   string
	Status  int
}

const labVariable = "MICROLOOP_LAB"

func addLabName(cmd *cobra.Command) *string {
	usage := "the lab's `name`, where several are up; " + labVariable + " sets it too"
	return cmd.Flags().String("lab", cmp.Or(os.Getenv(labVariable), "default"), usage)
}

func askLab(ctx context.Context, name string, request labRequest) (labAnswer, error) {
	if inside := os.Getenv(visit.NameVariable); inside != "" {
		return labAnswer{}, fmt.Errorf("this shell is in %s, which has no way out of the lab; use another", inside)
	}
	request.Version = study.Version()
	answer, err := door.Ask[labRequest, labAnswer](ctx, name, request)
	switch {
	case errors.Is(err, door.ErrEnded):
		err = statusError{exitLab, err}
	case err == nil && answer.Error != "":
		err = statusError{answer.Status, errors.New(answer.Error)}
	}
	return answer, err
}

// keeper answers for a lab, and says in its terminal what happens there.
type keeper struct {
	lab     *study.OpenLab
	writing sync.Mutex
	output  io.Writer
}

func (k *keeper) say(text string) {
	k.writing.Lock()
	defer k.writing.Unlock()
	fmt.Fprint(k.output, printableLines(text))
}

func (k *keeper) sayReady(name string) {
	spec := k.lab.Spec()
	k.say(fmt.Sprintf("ready: the lab %q has %s under %s in %s; Ctrl-C ends it\n",
		name, spec.Topology.Name, spec.Mode, k.lab.Runtime()))
}

func (k *keeper) sayLoops(own experiments.OwnPackets) {
	k.say("outside any event:\n" + describeOwnLoops(own.Loops))
}

func (k *keeper) answer(ctx context.Context, request labRequest) (answer labAnswer) {
	err := bug.Try(func() (err error) {
		switch {
		case request.Version != study.Version():
			return fmt.Errorf("the lab runs version %s, and this is %s; use one program for both",
				study.Version(), request.Version)
		case request.Event == "":
			answer.Visit, err = k.lab.Visit(request.Router, request.InHost, request.Program)
		default:
			answer.Applied, err = k.lab.Apply(ctx, request.Event)
		}
		return err
	})
	if answer.Applied != nil {
		k.say(describeEvent(&answer.Applied.Trial))
	}
	if err == nil {
		return answer
	}
	answer.Error = err.Error()
	answer.Status = exitBadInput
	if _, isLabs := errors.AsType[statusError](withLabStatus(err)); isLabs || bug.In(err) != nil {
		answer.Status = exitLab
	}
	if ctx.Err() != nil {
		answer.Error = "the lab was ended before the network had settled"
	}
	return answer
}
