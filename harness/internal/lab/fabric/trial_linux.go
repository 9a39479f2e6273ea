package fabric

import (
	"fmt"
	"slices"

	"microloop/harness/internal/lab"
	"microloop/internal/control"
	"microloop/internal/spf"
)

// reset restores every link and configures every router, and returns once the routes read back from
// each kernel are those of the topology.
func (f *fabric) reset(script *lab.Script) (Changes, error) {
	first := f.script == nil
	var disturbed []int
	if !first {
		disturbed = f.script.Disturbed()
	}
	isDisturbed := func(arc spf.ArcID) bool { return slices.Contains(disturbed, arc.Link()) }
	f.script = script
	settle := f.awaitStart
	if f.stepper != nil {
		settle = f.stepper.settle
	} else if err := f.cables.restoreAll(); err != nil {
		return nil, fmt.Errorf("restoring the links: %w", err)
	}
	// On the wall clock routers are reset one after another, and would undo each other's checkpoints.
	warm := !script.Cold && script.Daemons == nil && (f.stepper != nil || first)
	if warm {
		if err := f.spreadDatabase(); err != nil {
			return nil, err
		}
	}
	_, err := f.routers.ask(func(r spf.Router) control.Request {
		f.routers.setName(r, script.Configs[r].Name)
		configure := &control.Configure{
			Config:  script.Configs[r],
			Stepped: f.stepper != nil,
			Yield:   f.stepper == nil && f.spawned,
			Scale:   max(1, script.DaemonScale),
			Daemon:  script.Daemons[r],
			Ended:   f.lastEnd,
			Open:    f.open != nil,
		}
		configure.Config.Warm = warm
		if slices.ContainsFunc(f.wiring.Arcs[r], isDisturbed) {
			configure.Disturbed = len(disturbed)
		}
		return control.Request{Configure: configure}
	})
	if err != nil {
		return nil, err
	}
	changes := make(Changes, len(script.Configs))
	for {
		if err := settle(); err != nil {
			return nil, err
		}
		verified, err := f.verifyStart(changes)
		if err != nil {
			return nil, err
		}
		if verified {
			return changes, nil
		}
	}
}

// spreadDatabase sends few LSPs at a time, as each router's stream keeps the room of its longest message.
func (f *fabric) spreadDatabase() error {
	changed := f.warmth.update(f.script.Configs)
	for r := range spf.ByRouter(f.script.Configs) {
		for lsps := range slices.Chunk(changed, 64) {
			if err := f.routers.send(r, control.Request{Remember: lsps}); err != nil {
				return err
			}
		}
	}
	return nil
}

// verifyStart reads back the kernels' routes, and adds those that have changed to a list.
func (f *fabric) verifyStart(changes Changes) (verified bool, err error) {
	reports, err := f.routers.ask(func(spf.Router) control.Request { return control.Request{Verify: true} })
	if err != nil {
		return false, err
	}
	verified = true
	for r, report := range reports {
		changes[r] = append(changes[r], report.Routes...)
		if !report.Idle || report.Digest != f.script.StartDigests[r] {
			verified = false
		}
	}
	return verified, nil
}

// run runs the trial for which the lab has been reset.
func (f *fabric) run(scale float64) (record *lab.Record, err error) {
	outlet, finish := f.openOutlet()
	if f.stepper != nil {
		record, err = f.stepper.run(lab.CaptureThrough(outlet))
	} else {
		record, err = f.runOnWallClock(scale, lab.CaptureThrough(outlet))
	}
	if err != nil {
		return nil, err
	}
	finish()
	return record, f.collect(record)
}

// collect completes a record with the routers' journals.
func (f *fabric) collect(record *lab.Record) (err error) {
	f.lastEnd = record.End
	if record.Failure != "" {
		// A trial's problem is one line, and its whole log is kept.
		const quoted = 4
		if record.Failure, err = f.explain(record.Failure, quoted, " | "); err != nil {
			return err
		}
	}
	reports, err := f.routers.ask(func(spf.Router) control.Request { return control.Request{Collect: true} })
	for _, report := range reports {
		record.Routers = append(record.Routers, *report.Journal)
	}
	return err
}
