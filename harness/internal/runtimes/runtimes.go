// Package runtimes runs trials on a runtime and measures them.
package runtimes

import (
	"context"
	"fmt"
	"io"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/docker"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/capture"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/replay"
)

// Options says where and how trials run.
type Options struct {
	// Runtime is docker, netns or sim. Choose turns auto into one of them.
	Runtime string
	// TimeScale stretches delays and timers on the real runtimes; 0 chooses it.
	TimeScale float64
	// Jobs is the most labs or simulators that run at once; 0 stands for 1 unless Fit chooses.
	// JobsAsked says that the user has chosen it, so that even a few trials are shared out.
	Jobs      int
	JobsAsked bool
	// Folder has room for the frames of a long trial.
	Folder string
	// Notice receives lines for the user, such as which lab is starting.
	Notice func(string)
}

// Outcome is all that one trial produced.
type Outcome struct {
	// Trial is complete but for the paths of its capture and replay.
	Trial  experiments.Trial
	Replay *replay.Replay
	// WriteCapture writes the trial's frames as pcapng.
	WriteCapture func(io.Writer) error
	// CaptureSize is about how many octets that takes.
	CaptureSize int64
	// WriteLog writes what its daemons have printed. It is nil in a trial without any.
	WriteLog func(io.Writer) error
}

func (o Options) notice(format string, args ...any) {
	if o.Notice != nil {
		o.Notice(fmt.Sprintf(format, args...))
	}
}

// Run runs the trials in an order of its own choice, and hands each outcome to done. That may be
// called from several goroutines at once. Run stops at the first error.
func Run(ctx context.Context, opts Options, specs []trial.Spec, done func(*Outcome) error) error {
	opts.Jobs = max(1, opts.Jobs)
	if opts.Runtime == Sim {
		return simulate(ctx, opts, specs, done)
	}
	return opts.explain(ctx, emulate(ctx, opts, specs, done))
}

// explain adds to a lab's failure what its runtime knows of the cause.
func (o Options) explain(ctx context.Context, err error) error {
	if err == nil || o.Runtime != Docker {
		return err
	}
	return docker.Explain(ctx, err)
}

func outcomeOf(c *setup.Setup, record *lab.Record, m *measure.Measurement, runtime string) *Outcome {
	m.Trial.Runtime = runtime
	writeCapture := func(w io.Writer) error {
		first := record.Epoch.UTC().Format(time.RFC3339Nano)
		comment := fmt.Sprintf("%s; the first event is at %s", c.Spec.Name(), first)
		return capture.WritePcapng(w, c.Spec.Topology.RouterNames(), c.Wiring, record, comment)
	}
	size := capture.Size(record.Capture.Size())
	return &Outcome{Trial: m.Trial, Replay: m.Replay, WriteCapture: writeCapture, CaptureSize: size}
}

// queueOf returns the trials for workers to take.
func queueOf(specs []trial.Spec) <-chan trial.Spec {
	waiting := make(chan trial.Spec, len(specs))
	for _, spec := range specs {
		waiting <- spec
	}
	close(waiting)
	return waiting
}
