package systemtest

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"microloop/harness/internal/daemons"
	scripted "microloop/harness/internal/lab"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/runtimes"
	"microloop/harness/internal/trial/capture"
	"microloop/internal/address"
	"microloop/internal/testenv"
)

func TestQueuesInTheFabricEqualThoseOfSim(t *testing.T) {
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		requireEqualToSim(t, runtime, whole, "loop-congestion")
		if runtime == runtimes.Netns || testenv.Long() {
			busy := loneKite + "traffic: {capacity: 3Mbps, load: 130%}\n"
			file := kiteExperiment(t, busy, []string{"plain", "sr", "safeguard"}, everyKind[:5])
			trials := requireEqualToSim(t, runtime, whole, file, "--protect", "ti-lfa", "--probe-rate", "500")
			if trials[0].Traffic.QueueDrops == 0 || trials[0].Packets.LostBy.Queue == 0 {
				t.Errorf("%+v", trials[0])
			}
		}
	})
}

func TestALoopCongestsALinkOnTheWallClockToo(t *testing.T) {
	testenv.Nightly(t)
	require(t, runtimes.Netns)
	newRun(t, "loop-congestion", "--runtime", runtimes.Netns, "--clock", "wall").finish(0, "3 of 3 hold")
}

// When DNVR KSCY fails, DNVR sends its packets for KSCY to SNVA, whose own path costs 1934, with a cost of 3161.
func TestSafeGuardsCostsOnAbileneAreInTheCapture(t *testing.T) {
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		r := newRun(t, "--runtime", runtime, "--probe-rate", "500", experimentFile(t, `topology: abilene
modes: safeguard
scenarios: link-fail DNVR KSCY
watch: [DNVR KSCY, LOSA KSCY]
timing: {prefixes: 100}
`)).finish(0)
		got := r.trials()[0]
		network := labtest.Topology(t, "abilene")
		requireLossOnlyUntilDetection(t, got)
		host := address.Host(labtest.Router(t, network, "KSCY").Dest())
		requireCarried := func(link, mark string, cost int) {
			probes := fmt.Sprintf("udp.dstport == 9 && ip.dst == %v && frame.interface_name == %q", host, link)
			withCost := fmt.Sprintf("data.data[4:1] == %q && data.data[11:2] == %02x:%02x", mark, cost>>8, cost&0xff)
			if tshark(t, filepath.Join(r.dir, got.Capture), "-Y", probes+" && "+withCost) == "" {
				t.Errorf("the capture lacks the cost %s %d on %s", mark, cost, link)
			}
		}
		requireCarried("LOSA > SNVA", "N", 1934)
		requireCarried("DNVR > SNVA", "E", 3161)
		requireCarried("SNVA > LOSA", "E", 3161-366)
	})
}

func TestSafeGuardOnTheWallClock(t *testing.T) {
	require(t, runtimes.Netns)
	file := kiteExperiment(t, kite, []string{"safeguard", "plain"}, everyKind[:3])
	for _, got := range validTrials(t, "--runtime", runtimes.Netns, "--clock", "wall", "--probe-rate", "500", file) {
		p := got.Packets
		guarded := p.Looped == 0 && p.Lost == p.LostBy.DeadLink
		if p.Delivered == 0 || got.Mode == "safeguard" && !guarded {
			t.Errorf("%+v", got)
		}
	}
}

// This is why `plan --together` has no FRR format.
func TestFRRCanAdvertiseHalfOfAStep(t *testing.T) {
	testenv.Nightly(t)
	requireFRR(t, runtimes.Netns)
	network := labtest.Topology(t, "ofib-square")
	advertised := func(mode, command, filter, field string, apart time.Duration) int {
		c := labtest.Setup(t, labtest.Spec(t, network, mode, "metric X Y 7 1; metric X S 7 1"))
		must(t, daemons.Adapt(c, true))
		set := func(port int) []string {
			return []string{"configure terminal", "interface " + address.Interface(port), command + " 7", "end"}
		}
		c.Script.Actions = []scripted.Action{{Work: typed(slices.Concat(set(0), set(1))...)}}
		if apart > 0 {
			c.Script.Actions = []scripted.Action{{Work: typed(set(0)...)}, {At: apart, Work: typed(set(1)...)}}
		}
		var file bytes.Buffer
		must(t, capture.WritePcapng(&file, network.RouterNames(), c.Wiring, runScript(t, c), ""))
		numbers := strings.Fields(tsharkFields(t, experimentFile(t, file.String()), filter, field))
		slices.Sort(numbers)
		return len(slices.Compact(numbers))
	}
	isis := func(apart time.Duration) int {
		return advertised("frr-isis", "isis metric", `isis.lsp.hostname == "X"`, "isis.lsp.sequence_number", apart)
	}
	atOnce := isis(0)
	pasted := isis(500 * time.Millisecond)
	ospf := advertised("frr-ospf", "ip ospf cost", "ospf.msg == 4", "ospf.lsa.seqnum", 0)
	t.Logf("in one call isisd sent %d LSPs and ospfd %d LSAs; half a second apart isisd sent %d", atOnce, ospf, pasted)
	if pasted < 2 || ospf < 2 {
		t.Error("FRR sent each step as a whole")
	}
}
