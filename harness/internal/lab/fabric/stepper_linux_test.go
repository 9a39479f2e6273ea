package fabric

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"microloop/harness/internal/trial/measure"
	"microloop/internal/probe"
)

// holdingRing keeps one probe back until some markers have passed, as a kernel that defers its work might.
type holdingRing struct {
	*ring
	// probes counts down to the one that is held, and markers to its release.
	probes, markers int
	// frame is the held probe, and index its interface.
	frame []byte
	index int
}

func (h *holdingRing) next() ([]byte, int, time.Duration, bool) {
	if frame := h.frame; frame != nil && h.markers < 0 {
		h.frame = nil
		return frame, h.index, 0, true
	}
	frame, index, stamp, ok := h.ring.next()
	if ok && probe.Is(frame) {
		h.probes--
	}
	if h.probes == 0 {
		h.frame = slices.Clone(frame)
		h.index = index
		h.probes = -1
		return h.next()
	}
	if ok && h.frame != nil && wireOn(index) < 0 {
		h.markers--
	}
	return frame, index, stamp, ok
}

func holdAFrame() error {
	c, err := abileneTrial()
	if err != nil {
		return err
	}
	f, err := newLab(c, true)
	if err != nil {
		return err
	}
	var starts Starts
	verdicts := map[string]bool{}
	for name, markers := range map[string]int{"within its step": markerRounds / 2, "past its step": markerRounds} {
		f.stepper.frames = &holdingRing{ring: f.relay.ring, probes: 1000, markers: markers}
		changes, err := f.reset(&c.Script)
		record, runErr := f.run(1)
		if err := errors.Join(err, runErr); err != nil {
			return err
		}
		starts.Apply(changes, len(changes))
		starts.Fill(record)
		got := measure.Trial(c, record).Trial
		verdicts[name+": valid"] = got.Valid
		verdicts[name+": named"] = strings.Contains(strings.Join(got.Problems, "\n"), "1 frames after their step")
	}
	return json.NewEncoder(os.Stdout).Encode(verdicts)
}

func TestAFrameThatIsHeldPastItsStepMakesTheTrialInvalid(t *testing.T) {
	want := map[string]bool{
		"within its step: valid": true,
		"within its step: named": false,
		"past its step: valid":   false,
		"past its step: named":   true,
	}
	if got := inNamespaces[bool](t, "holding"); !maps.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
