package simtest

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/experiments"
	"microloop/harness/internal/lab/sim"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/measure"
	"microloop/harness/internal/trial/rehearsal"
	"microloop/harness/internal/trial/scenario"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/testenv"
	"microloop/internal/timing"
	"microloop/router"
)

// simulated returns a trial's setup, with its probes aimed, and the simulation.
func simulated(t *testing.T, spec trial.Spec) (*setup.Setup, *rehearsal.Simulation) {
	s, err := new(setup.Maker).Make(spec)
	require.NoError(t, err)
	done, err := rehearsal.Simulate(t.Context(), sim.New(), s)
	require.NoError(t, err)
	t.Cleanup(done.Record.Capture.Close)
	require.Empty(t, done.Trial.Problems)
	return s, done
}

func TestPacketsThatAreCarriedOneByOneFareAsTheFramesOfTheCaptureDo(t *testing.T) {
	network := labtest.Topology(t, "random:routers=9,links=14,metrics=1..3,seed=5")
	link := scenario.LinkName(network, 0)
	scenarios := []string{
		"link-flap " + link + " 2 3ms",
		"link-oneway " + link,
		"router-fail r2; at 90ms router-up r2",
		"link-down " + link,
	}
	repairs := []string{"", "ti-lfa", "fifr", "tunnel", "lfa"}
	for i, mode := range router.Modes() {
		for j, events := range scenarios {
			if !testenv.Long() && (i+j)%2 == 1 {
				continue
			}
			spec := labtest.Spec(t, network, mode, events)
			spec.Protect = repairs[(i+j)%len(repairs)]
			spec.ProbeRate = 1000
			s, done := simulated(t, spec)
			frames, octets := done.Record.Capture.Size()
			frames += done.Frames
			octets += done.Octets
			require.NoError(t, done.Fill(t.Context()))
			fromFrames := measure.Trial(s, done.Record)
			require.Equal(t, fromFrames.Trial, done.Trial, spec.Name())
			require.Equal(t, fromFrames.Replay, done.Replay, spec.Name())
			gotFrames, gotOctets := done.Record.Capture.Size()
			require.Equal(t, []int64{frames, octets}, []int64{gotFrames, gotOctets}, spec.Name())
		}
	}
}

// apartFromRests leaves out what depends on how many unharmed probes were sent.
func apartFromRests(got experiments.Trial) experiments.Trial {
	got.Packets.Sent = 0
	got.Packets.Delivered = 0
	got.PeakLoad = experiments.PeakLoad{}
	got.Remarks = slices.DeleteFunc(got.Remarks, func(r string) bool { return strings.Contains(r, "in place of many") })
	return got
}

func TestRestsSpareProbesAndChangeNoOutageOrCountOfHarm(t *testing.T) {
	steered := abilene(t, "sr", "link-fail DNVR KSCY; at 6s link-up DNVR KSCY")
	lateRouter := func(spec trial.Spec) trial.Spec {
		spec.Timing.All[timing.SPF] = timing.Range{Low: time.Second, High: 9 * time.Second}
		return spec
	}
	for name, spec := range map[string]trial.Spec{
		"a slow detour":     abilene(t, "plain", "link-fail IPLS KSCY; at 6s link-up IPLS KSCY"),
		"a long black hole": abilene(t, "ofib", "router-fail SNVA; at 6s router-up SNVA"),
		"a long loop":       lateRouter(abilene(t, "plain", "link-down IPLS KSCY")),
		"long discards":     lateRouter(abilene(t, "lisf-pipo", "link-down IPLS KSCY")),
		"a watched pair":    watching(t, steered, "NYCM", "STTL"),
	} {
		t.Run(name, func(t *testing.T) {
			spec.ProbeRate = 2000
			s, rested := simulated(t, spec)
			s.Script.Probes.Rests = nil
			restless := measure.Trial(s, labtest.Record(t, s)).Trial
			assert.Less(t, rested.Trial.Packets.Sent, restless.Packets.Sent*9/10)
			assert.Positive(t, restless.Packets.ImpairedMS.Value)
			assert.Equal(t, apartFromRests(restless), apartFromRests(rested.Trial))
		})
	}
}

func TestARestThatComesTooNearAChangeWidensTheResolution(t *testing.T) {
	for name, c := range map[string]struct {
		later          time.Duration
		least, highest float64
	}{
		"probes would still be under way": {0, 10, 40},
		"the change falls in the rest":    {time.Second, 3000, 4100},
	} {
		s, done := simulated(t, abilene(t, "plain", "link-fail IPLS KSCY; at 3s link-fail DNVR KSCY"))
		require.Equal(t, 1.0, done.Trial.Packets.ResolutionMS.Value)
		rest := &s.Script.Probes.Rests[0]
		rest.Change += c.later
		rest.Until = 3 * time.Second
		got := measure.Trial(s, labtest.Record(t, s)).Trial
		assert.Greater(t, got.Packets.ResolutionMS.Value, c.least, name)
		assert.Less(t, got.Packets.ResolutionMS.Value, c.highest, name)
		assert.Contains(t, remarksOf(got), "could have met a change", name)
	}
}
