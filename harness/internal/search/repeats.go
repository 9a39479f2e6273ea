package search

import (
	"context"
	"fmt"
	"slices"
	"time"

	"microloop/harness/internal/trial"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// checkRepeats runs a trial of another module's mode again. If the routers then do otherwise, nothing
// that the search found could be shown a second time.
func (w *worker) checkRepeats(ctx context.Context, spec trial.Spec, first *run) error {
	if !spec.Described().Foreign {
		return nil
	}
	spec.ProbeRate = 0
	second, err := w.simulate(ctx, spec)
	if err != nil {
		return err
	}
	defer second.record.Capture.Close()
	earliest := routing.Never
	var culprit spf.Router
	for router := range first.setup.Wiring.AllRouters() {
		a := &first.record.Routers[router]
		b := &second.record.Routers[router]
		at := min(
			parting(a.Writes, b.Writes, func(w routing.Write) time.Duration { return w.After }),
			parting(a.Notes, b.Notes, func(n routing.Note) time.Duration { return n.At }))
		if at < earliest {
			earliest = at
			culprit = router
		}
	}
	if earliest == routing.Never {
		return nil
	}
	return fmt.Errorf("the mode %s does not repeat: in two runs of %s, router %q first does otherwise at %v; "+
		"does it go by a map's order, Go's clock, chance, or state that routers share?",
		spec.Mode, spec.Scenario, spec.Topology.Routers[culprit].Name, earliest.Round(time.Microsecond))
}

// parting returns when two lists first differ, or routing.Never.
func parting[T routing.Write | routing.Note](a, b []T, timeOf func(T) time.Duration) time.Duration {
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	at := routing.Never
	for _, item := range slices.Concat(a[same:min(same+1, len(a))], b[same:min(same+1, len(b))]) {
		at = min(at, timeOf(item))
	}
	return at
}
