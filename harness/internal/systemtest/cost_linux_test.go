package systemtest

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/gopacket/pcapgo"
	"github.com/stretchr/testify/assert"

	"microloop/experiments"
	"microloop/harness/internal/runtimes"
	"microloop/harness/internal/trial"
	"microloop/internal/testenv"
)

// gap returns a run in which a link of Abilene is down for a time.
func gap(runtime, length string, more ...string) []string {
	event := "link-fail IPLS KSCY; at " + length + " link-up IPLS KSCY"
	return append([]string{"--runtime", runtime, "--mode", "plain", "--event", event}, more...)
}

// under has a shell apply a limit, such as "-v 1000", before it becomes the run.
func (r *run) under(limit string) *run {
	r.Args = append([]string{"sh", "-c", "ulimit " + limit + ` && exec "$@"`, "sh", r.Path}, r.Args[1:]...)
	r.Path = testenv.Tool(r.t, "sh")
	return r
}

// peakMB returns the most memory that any one of the run's processes had.
func (r *run) peakMB() float64 {
	return float64(r.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}

func (r *run) folderMB() float64 {
	size, _, _ := strings.Cut(stdoutOf(r.t, "du", "-sb", r.dir), "\t")
	octets, err := strconv.ParseFloat(size, 64)
	must(r.t, err)
	return octets / 1e6
}

func TestALongRestOnTheKernelEqualsSimAndCostsNoProbes(t *testing.T) {
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		short := validTrials(t, gap(runtimes.Sim, "6s")...)[0]
		long := requireEqualToSim(t, runtime, whole, gap(runtime, "60s")[2:]...)[0]
		assert.InDelta(t, short.Packets.Sent, long.Packets.Sent, 0.2*float64(short.Packets.Sent))
		// The detour is slow for as long as it lasts, although hardly a probe takes it.
		assert.InDelta(t, short.Packets.ImpairedMS.Value+54_000, long.Packets.ImpairedMS.Value, 100)
	})
}

func TestALongTrialRunsUnderACapAndItsCaptureIsWhole(t *testing.T) {
	// Beside other tests, the long form's trial on the wall clock would be late and run again and again.
	if !testenv.Long() {
		t.Parallel()
	}
	// Probes that are asked for take no rest, so these make more frames than stay in memory.
	file := experimentFile(t, "topology: abilene\nwatch: [NYCM STTL, LOSA CHIN]\nprobe_rate: 100\n")
	length := "25s"
	runs := [][]string{{runtimes.Sim, trial.Stepped}, {runtimes.Netns, trial.Stepped}}
	if testenv.Long() {
		length = "150s"
		runs = append(runs, []string{runtimes.Netns, trial.Wall}, []string{runtimes.Docker, trial.Stepped})
	}
	for _, where := range runs {
		require(t, where[0])
		r := newRun(t, gap(where[0], length, file, "--captures", "all", "--clock", where[1])...)
		r.under("-d 500000")
		// So long a trial on the wall clock is likely to be late once, which is not what is tested.
		if where[1] == trial.Wall {
			r.Args = append(r.Args, "--time-scale", "2")
		}
		got := r.finish(0).trials()[0]
		entered, inOrder := countFrames(t, filepath.Join(r.dir, got.Capture))
		assert.Greater(t, got.Packets.Sent, 50_000, where)
		assert.Equal(t, got.Packets.Sent, entered, where)
		assert.True(t, inOrder, where)
	}
}

// countFrames returns how many a capture has from hosts, and whether all are in order of time.
func countFrames(t *testing.T, path string) (fromHosts int, inOrder bool) {
	file, err := os.Open(path)
	must(t, err)
	defer file.Close()
	reader, err := pcapgo.NewNgReader(file, pcapgo.DefaultNgReaderOptions)
	must(t, err)
	var last time.Time
	for {
		_, info, err := reader.ZeroCopyReadPacketData()
		if errors.Is(err, io.EOF) {
			return fromHosts, true
		}
		must(t, err)
		if info.Timestamp.Before(last) {
			return fromHosts, false
		}
		last = info.Timestamp
		if wire, _ := reader.Interface(info.InterfaceIndex); strings.HasPrefix(wire.Name, "(host)") {
			fromHosts++
		}
	}
}

func TestARunThatCannotFitIsRefusedBeforeItStarts(t *testing.T) {
	t.Parallel()
	for limit, words := range map[string]string{
		"-v 2000000": "`ulimit -v` leaves it",
		"-d 500000":  "`ulimit -d` leaves it",
	} {
		r := newRun(t, "--runtime", runtimes.Sim, "--topology", "ring:routers=8000", "--event", "link-fail r1 r2")
		r.under(limit).finish(2, "needs about", words, "raise that limit", "fewer routers")
		assert.NoDirExists(t, r.dir)
	}
	// Go itself would run out of memory here, whatever the network.
	newRun(t, "--runtime", runtimes.Sim).under("-d 150000").finish(2, "needs about")
}

// The figures are those of a run in which every probe is sent.
func TestThePeakLoadCountsTheProbesThatRest(t *testing.T) {
	t.Parallel()
	peak := validTrials(t, "--runtime", runtimes.Sim, "--topology", "random:routers=12,links=24", "--metrics", "hops",
		"--event", "router-down r9", "--mode", "plain", "--captures", "none",
		"--timing", "backoff=two-step", "--timing", "backoff_first=5500ms",
		"--timing", "backoff_longest=6s")[0].PeakLoad
	want := experiments.PeakLoad{From: "r11", To: "r3", PeakPerSecond: 4520, NormalPerSecond: 3389}
	assert.Equal(t, want, peak)
}

func TestResultsDoNotDependOnTheNumberOfLabs(t *testing.T) {
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		file := kiteExperiment(t, loneKite, []string{"plain", "ofib"}, everyKind[:5])
		args := on(runtime, []string{file, "--probe-rate", "500", "--jobs"})
		several := newRun(t, append(args, "3")...).finish(0)
		assert.Equal(t, validTrials(t, append(args, "1")...), several.trials())
		assert.Greater(t, strings.Count(several.stderr.String(), "starting 5 routers"), 1)
	})
}

// In the short form the lab is killed in the pause, as it would end by itself in a longer one.
func TestASteppedRunGoesOnAfterAPause(t *testing.T) {
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		args := append(brief(trial.Stepped), "--repeat", "100", "--jobs", "1")
		r := newRun(t, on(runtime, args)...).start()
		l := watch(r, runtime)
		r.awaitTrial()
		fabric, _ := l.processes()
		kill(t, r.Process.Pid, syscall.SIGSTOP)
		pause := 90 * time.Second
		if !testenv.Long() {
			pause = 5 * time.Second
			kill(t, fabric, syscall.SIGKILL)
		}
		time.Sleep(pause)
		kill(t, r.Process.Pid, syscall.SIGCONT)
		got := r.finish(0, "has not survived a pause").trials()
		for i, want := range validTrials(t, on(runtimes.Sim, args)...) {
			want.Runtime = runtime
			assert.Equal(t, withoutPackets(want), withoutPackets(got[i]))
		}
		l.requireGone()
	})
}
