package systemtest

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"microloop/experiments"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/runtimes"
	"microloop/internal/address"
	"microloop/internal/replay"
	"microloop/internal/spf"
	"microloop/internal/testenv"
)

func TestTheDemo(t *testing.T) {
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		r := newRun(t, "--runtime", runtime).finish(0)
		trials := r.trials()
		if len(trials) != 4 || !strings.Contains(r.stdout.String(), "IPLS") {
			t.Fatalf("%d trials, and this table:\n%s", len(trials), &r.stdout)
		}
		for _, trial := range trials {
			p := trial.Packets
			good := p.Looped == 0 && p.Lost == 0 && trial.LoopMS == 0
			switch trial.Mode {
			case "plain":
				unpredicted := func(l experiments.ProbeLoop) bool { return !l.Predicted }
				good = p.Looped > 0 && !slices.ContainsFunc(trial.ProbeLoops, unpredicted)
			case "lisf-pipo":
				good = p.Looped == 0 && trial.LoopMS == 0 && p.LostBy.Discard > 0 && p.Lost == p.LostBy.Discard
			}
			sound := trial.Runtime == runtime && p.Delivered >= 1000 && p.Unexplained == 0 && trial.Fallback == ""
			if !good || !sound {
				t.Errorf("%s: %+v\nprobes looped on %v", trial.Mode, p, trial.ProbeLoops)
			}
		}
		t.Run("tshark", func(t *testing.T) {
			requireTsharkAgrees(t, r.dir, trials[1])
			requireFilterFindsTheProbe(t, r.dir, trials[0])
		})
	})
}

// requireTsharkAgrees has tshark decode a capture, and count in it what the trial counts.
func requireTsharkAgrees(t *testing.T, dir string, trial experiments.Trial) {
	out := tshark(t, filepath.Join(dir, trial.Capture),
		"-o", "ip.check_checksum:TRUE", "-T", "fields", "-E", "occurrence=f",
		"-e", "frame.interface_name",
		"-e", "frame.protocols",
		"-e", "isis.lsp.checksum.status",
		"-e", "ip.checksum.status",
		"-e", "_ws.malformed")
	const goodChecksum = "1"
	var lsps, isis, sent, delivered int
	for line := range strings.Lines(out) {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		wire := fields[0]
		protocols := fields[1]
		isISIS := strings.Contains(protocols, ":isis:isis.")
		isLSP := strings.HasSuffix(protocols, "isis.lsp")
		badLSP := isLSP && fields[2] != goodChecksum
		badProbe := !isISIS && (fields[3] != goodChecksum || !strings.Contains(protocols, ":udp"))
		malformed := fields[4] != ""
		if malformed || badLSP || badProbe {
			t.Fatalf("tshark objects to a frame: %q", line)
		}
		if isLSP {
			lsps++
		}
		if isISIS {
			isis++
		}
		if strings.HasPrefix(wire, "(host)") {
			sent++
		}
		if strings.HasSuffix(wire, "(host)") {
			delivered++
		}
	}
	leastPDUs := lsps + trial.Control["psnp"] + trial.Control["completion"]
	sameControl := lsps > 0 && lsps == trial.Control["lsp"] && isis >= leastPDUs
	sameProbes := sent == trial.Packets.Sent && delivered == trial.Packets.Delivered
	if !sameControl || !sameProbes {
		t.Errorf("tshark has %d LSPs among %d PDUs, %d probes sent and %d delivered; the trial has %v and %+v",
			lsps, isis, sent, delivered, trial.Control, trial.Packets)
	}
}

func requireFilterFindsTheProbe(t *testing.T, dir string, trial experiments.Trial) {
	file, err := os.Open(filepath.Join(dir, trial.Replay))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	played, err := replay.Decode(file)
	if err != nil {
		t.Fatal(err)
	}
	wires := tsharkFields(t, filepath.Join(dir, trial.Capture), played.Probe.Filter, "frame.interface_name")
	if got := strings.Count(wires, "\n") - strings.Count(wires, "(host)"); got != len(played.Probe.Hops) {
		t.Errorf("the filter %s finds %d hops of %d", played.Probe.Filter, got, len(played.Probe.Hops))
	}
}

func TestWithoutAnEngineAutoRunsOnNetnsAndSaysSo(t *testing.T) {
	require(t, runtimes.Netns)
	r := newRun(t, "--mode", "plain")
	r.Env = append(r.Env, "DOCKER_HOST=unix://"+filepath.Join(t.TempDir(), "absent"))
	trials := r.finish(0, "no Docker engine answers", "runtime: netns").trials()
	if trials[0].Runtime != runtimes.Netns {
		t.Errorf("it ran on %s", trials[0].Runtime)
	}
}

const eboneLink = "London,+UnitedKingdom209 New+York,+NY239"

func TestEbone(t *testing.T) {
	t.Parallel()
	ebone := testenv.Shared(t, "data", "rocketfuel", "1755", "weights.intra")
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		requireEqualToSim(t, runtime, withoutPackets,
			"--topology", ebone, "--mode", "ofib", "--event", "link-down "+eboneLink)
	})
}

func TestSprint(t *testing.T) {
	testenv.Nightly(t)
	sprint := testenv.Shared(t, "data", "rocketfuel", "1239", "weights.intra")
	onBothRuntimes(t, func(t *testing.T, runtime string) {
		if !isExhaustive(runtime) {
			t.Skip("runs in `make soak`")
		}
		trials := validTrials(t,
			"--topology", sprint, "--runtime", runtime, "--mode", "plain,ofib", "--event", "link-down "+busySprintLink)
		plain := trials[0]
		ofib := trials[1]
		if plain.LoopMS == 0 || ofib.LoopMS != 0 || ofib.Packets.Lost != 0 {
			t.Errorf("plain: %+v\nofib: %+v", plain, ofib)
		}
	})
}

// busySprintLink carries traffic to 309 destinations, of which 308 can loop.
const busySprintLink = "Brussels,+Belgium4075 Brussels,+Belgium4033"

// outageByTshark counts a pair's probes that went in and did not come out, and multiplies by their interval.
func outageByTshark(t *testing.T, capture, source, dest string, number spf.Dest) (outageMS, intervalMS float64) {
	const ofPair = `ip.dst == %v && udp.dstport == 9 && frame.interface_name in {"(host) > %s", "%s > (host)"}`
	filter := fmt.Sprintf(ofPair, address.Host(number), source, dest)
	out := tsharkFields(t, capture, filter, "frame.time_relative", "data.data", "frame.interface_name")
	var times []float64
	missing := map[string]bool{}
	for line := range strings.Lines(out) {
		fields := strings.Split(line, "\t")
		missing[fields[1]] = true
		if strings.HasPrefix(fields[2], "(host)") {
			seconds, err := strconv.ParseFloat(fields[0], 64)
			must(t, err)
			times = append(times, seconds*1000)
		} else {
			delete(missing, fields[1])
		}
	}
	intervalMS = math.Round(1000*(times[len(times)-1]-times[0])/float64(len(times)-1)) / 1000
	return float64(len(missing)) * intervalMS, intervalMS
}

func TestTsharkRecountsEachWatchedPairsOutage(t *testing.T) {
	t.Parallel()
	require(t, runtimes.Netns)
	r := newRun(t, "--runtime", runtimes.Netns, experimentFile(t, `topology: abilene
modes: [plain, lisf-unin]
scenarios: [link-fail IPLS KSCY]
watch: [NYCM STTL, ATLA KSCY, LOSA SNVA]
probe_rate: 500
`)).finish(0)
	// No path on Abilene takes longer.
	const longestPathMS = 35
	for _, trial := range r.trials() {
		for _, w := range trial.Watched {
			dest := labtest.Router(t, labtest.Topology(t, "abilene"), w.Destination).Dest()
			outage, interval := outageByTshark(t, filepath.Join(r.dir, trial.Capture), w.Source, w.Destination, dest)
			recounted := outage == w.OutageMS.Value && interval == 1 && w.ResolutionMS.Value == 1
			spared := outage == 0
			offTheLink := w.Source == "LOSA"
			nearJournal := trial.LoopMS != 0 || math.Abs(outage-w.DisruptionMS) <= interval+longestPathMS
			if !recounted || spared != offTheLink || !nearJournal {
				t.Errorf("%s: tshark has %v ms at intervals of %v ms, and the trial %+v",
					trial.Mode, outage, interval, w)
			}
		}
	}
}
