package systemtest

import (
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"microloop/experiments"
	"microloop/harness/internal/daemons"
	scripted "microloop/harness/internal/lab"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/runtimes"
	"microloop/harness/internal/trial/scenario"
	"microloop/harness/internal/trial/setup"
	"microloop/internal/address"
	"microloop/internal/alternates"
	"microloop/internal/spf"
	"microloop/internal/testenv"
	"microloop/router"
	"microloop/topologies"
)

var failures = []string{
	"link-fail A B", "link-fail C D", "link-silent C D", "router-fail C", "link-fail srlg:duct",
	"link-fail B C nth:2; at 2s link-fail D E; at 4s link-up B C nth:2", "link-flap A B 2 100ms",
}

func TestEveryRepairOnTheKernelEqualsSim(t *testing.T) {
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		modes := []string{"plain", "ofib", "sr"}
		repairs := []string{"--probe-rate", "300", "--protect", "ecmp,lfa,remote-lfa,ti-lfa,fifr"}
		withECMP := modes[2:]
		without := modes[:2]
		events := failures[1:4]
		if isExhaustive(runtime) {
			events = failures
			withECMP = router.Modes()
			without = router.Modes()
		}
		requireEqualToSim(t, runtime, withoutPackets, append(repairs, kiteExperiment(t, kite, withECMP, events))...)
		requireEqualToSim(t, runtime, whole, append(repairs, kiteExperiment(t, loneKite, without, events))...)
	})
}

// These are the properties of `sim`, on a network with ECMP, asymmetric metrics and parallel links.
func TestSRAndTILFAOnTheKernelEqualSimOnARandomNetwork(t *testing.T) {
	testenv.Nightly(t)
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		network := labtest.Topology(t, "random:routers=10,links=14,metrics=1..4,asymmetric=true,seed=3")
		network.Links = append(network.Links, network.Links[0])
		text, err := network.MarshalJSON()
		must(t, err)
		trials := requireEqualToSim(t, runtime, withoutPackets,
			"--topology", experimentFile(t, string(text)), "--event", "each link-fail",
			"--mode", "plain,sr", "--protect", "ti-lfa", "--probe-rate", "1000",
			"--timing", "sr_delay=0,1us", "--timing", "prefixes=200", "--timing", "spf=5ms..60ms")
		looped := map[string]int{}
		for _, got := range trials {
			looped[got.Mode+" "+got.Variant] += got.Packets.Looped
			overAtDetection := got.LoopMS == 0 && got.DisruptionMS <= 20 && got.Packets.LastLossMS <= 20
			if got.Mode == "sr" && got.Variant == "sr_delay=0" && !overAtDetection {
				t.Errorf("%+v", got)
			}
		}
		if looped["sr sr_delay=0"] != 0 || looped["sr sr_delay=1us"] == 0 || looped["plain sr_delay=0"] == 0 {
			t.Errorf("probes that looped: %v", looped)
		}
	})
}

func TestBackoffThrottlingAndPacingOnTheKernelEqualSim(t *testing.T) {
	testenv.Nightly(t)
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		file := kiteExperiment(t, loneKite, []string{"plain", "sr"}, []string{
			"link-flap A B 3 150ms",
			"router-fail C; at 200ms router-up C",
			"link-lossy A B 100%; at 1ms metric A B 9; at 50ms link-lossy A B 0%",
		})
		requireEqualToSim(t, runtime, whole, file, "--probe-rate", "50",
			"--timing", "preset=junos,cisco-xr",
			"--timing", "backoff=rfc8405,two-step,exponential",
			"--timing", "backoff_longest=600ms",
			"--timing", "lsp_gen_longest=400ms",
			"--timing", "retransmit=1s",
			"--timing", "fib_order=same")
	})
}

func TestWiresharkShowsTheSegmentIdentifiers(t *testing.T) {
	t.Parallel()
	require(t, runtimes.Netns)
	r := newRun(t, "--runtime", runtimes.Netns, "--topology", "ofib-square", "--event", "link-down X Y",
		"--mode", "sr", "--probe-rate", "500").finish(0)
	capture := filepath.Join(r.dir, r.trials()[0].Capture)
	got := tshark(t, capture, "-Y", `isis.lsp.hostname == "Y"`, "-V")
	for _, want := range []string{
		"Segment Routing - Capability", "Range: 8192", "Label: 16000",
		"Prefix-SID", "Node-SID: Not set", "SID/Label/Index: 0x00000001",
		"Adj-SID", "SID/Label/Index: 100001",
	} {
		if !strings.Contains(got, want) {
			t.Fatalf("no %q in\n%s", want, got)
		}
	}
	if bad := tshark(t, capture, "-Y", "_ws.malformed || _ws.expert.severity >= warning"); bad != "" {
		t.Error(bad)
	}
}

// runScript runs a setup that a test has changed, in netns and on the stepped clock.
func runScript(t *testing.T, c *setup.Setup) *scripted.Record {
	running, err := runtimes.Open(t.Context(), runtimes.Options{Runtime: runtimes.Netns}, runtimes.LayoutOf(c.Spec))
	must(t, err)
	defer running.Close()
	must(t, running.Reset(t.Context(), &c.Script))
	record, err := running.Run(t.Context(), 1)
	must(t, err)
	return record
}

// frrBackups returns "router destination port" for each LFA that isisd shows.
func frrBackups(t *testing.T, network *topologies.Topology) (all []string) {
	c := labtest.Setup(t, labtest.Spec(t, network, "frr-isis", "link-down "+scenario.LinkName(network, 0)))
	must(t, daemons.Adapt(c, true))
	script := &c.Script
	folder := t.TempDir()
	script.Actions = nil
	script.Phases = nil
	script.FinalDigests = script.StartDigests
	script.Probes = scripted.Probes{}
	for r, setup := range script.Daemons {
		for port := range c.Wiring.Arcs[r] {
			protect := typed("configure terminal", "interface "+address.Interface(port), "isis fast-reroute lfa")
			setup.Boot.Commands = append(setup.Boot.Commands, protect.Commands...)
		}
		show := []string{"output file " + filepath.Join(folder, strconv.Itoa(int(r))), "show isis route backup"}
		script.Actions = append(script.Actions, scripted.Action{Router: r, Work: typed(show...)})
	}
	runScript(t, c)
	for r := range network.Routers {
		shown, err := os.ReadFile(filepath.Join(folder, strconv.Itoa(r)))
		must(t, err)
		dest := spf.NoDest
		isRouter := false
		for line := range strings.Lines(string(shown)) {
			for _, word := range strings.Fields(line) {
				if prefix, err := netip.ParsePrefix(word); err == nil {
					dest, isRouter = address.DestOf(prefix.Addr())
				} else if isRouter && strings.HasPrefix(word, "eth") {
					all = append(all, fmt.Sprintln(r, dest, word))
				}
			}
		}
	}
	return all
}

// FRR has no backup for a route with several next hops, as those protect each other.
func TestOurLFAsAreThoseThatFRRComputes(t *testing.T) {
	testenv.Nightly(t)
	t.Parallel()
	requireFRR(t, runtimes.Netns)
	for _, name := range []string{"abilene", "random:routers=10,links=17,metrics=1..20,asymmetric=true,seed=2"} {
		network := labtest.Topology(t, name)
		g := scenario.Intact(network).Graph()
		wiring := setup.Wire(network)
		var ours []string
		for _, arc := range g.Arcs() {
			link := alternates.New(g, arc)
			for dest := range g.AllDests() {
				for other, loopFree := range link.Candidates(dest) {
					if loopFree.Holds() && slices.Equal(g.NextHops(arc.From, dest), []spf.Arc{arc}) {
						ours = append(ours, fmt.Sprintln(arc.From, dest, address.Interface(wiring.Ports[other.ID])))
					}
				}
			}
		}
		theirs := frrBackups(t, network)
		slices.Sort(ours)
		slices.Sort(theirs)
		t.Logf("%s has %d LFAs", name, len(ours))
		if len(ours) == 0 || !slices.Equal(ours, theirs) {
			t.Errorf("%s\nours: %q\nFRR's: %q", name, ours, theirs)
		}
	}
}

func TestFRRKeepsToTheBackoffThatItIsGiven(t *testing.T) {
	testenv.Nightly(t)
	requireFRR(t, runtimes.Netns)
	for mode, scheme := range map[string]string{"frr-isis": "rfc8405", "frr-ospf": "exponential"} {
		trials := validTrials(t, "--runtime", runtimes.Netns, "--topology", "ofib-square", "--event", "link-down X Y",
			"--mode", mode, "--probe-rate", "200",
			"--timing", "backoff="+scheme+",two-step",
			"--timing", "backoff_first=900ms",
			"--timing", "backoff_longest=1s",
			"--timing", "backoff_reset=1500ms")
		lacks := func(got experiments.Trial) bool {
			return strings.Contains(strings.Join(got.Remarks, ""), "has no back-off")
		}
		if trials[0].ConvergenceMS < 900 || lacks(trials[0]) || !lacks(trials[1]) {
			t.Errorf("%+v", trials)
		}
	}
}
