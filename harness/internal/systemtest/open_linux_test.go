package systemtest

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"microloop/experiments"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/runtimes"
	"microloop/harness/internal/study/sweep"
	"microloop/internal/testenv"
)

var echoReply = regexp.MustCompile(`icmp_seq=(\d+) ttl=(\d+) time=([\d.]+) ms`)

// roundTrip returns the delay of some links of Abilene, there and back.
func roundTrip(t *testing.T, path ...string) (sum time.Duration) {
	abilene := labtest.Topology(t, "abilene")
	for _, link := range abilene.Links {
		from := slices.Index(path, abilene.Routers[link.From].Name)
		to := slices.Index(path, abilene.Routers[link.To].Name)
		if min(from, to) >= 0 && max(from, to)-min(from, to) == 1 {
			sum += 2 * link.Delay
		}
	}
	return sum
}

func TestAPingAndATransferCrossAbileneWithItsDelays(t *testing.T) {
	t.Parallel()
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		l := newLab(t, runtime)
		if runtime == runtimes.Netns {
			l.withoutRoot(t)
		}
		l.up()
		path := []string{"STTL", "DNVR", "KSCY", "IPLS", "CHIN", "NYCM"}
		delay := roundTrip(t, path...)
		assert.Equal(t, 46*time.Millisecond, delay.Truncate(time.Millisecond))

		reply := echoReply.FindStringSubmatch(l.inHost("STTL", "ping", "-c", "1", "NYCM").output())
		assert.Equal(t, strconv.Itoa(64-len(path)), reply[2])
		took, err := time.ParseDuration(reply[3] + "ms")
		must(t, err)
		assert.GreaterOrEqual(t, took, delay.Truncate(time.Millisecond))

		sent := l.transfer("STTL", "NYCM", "--time", "1").End
		assert.Greater(t, sent.Received.Bytes, 100_000)
		assert.GreaterOrEqual(t, int64(sent.Streams[0].Sender.LeastRTT), delay.Microseconds())

		traced := l.inRouter("STTL", "traceroute", "-q", "1", "-N", "1", "NYCM").output()
		assert.Regexp(t, "(?s) router."+strings.Join(path[1:], " .* router.")+" .* NYCM ", traced)
		l.end("without any event")
	})
}

// pingThrough pings all through an event, and returns it with the number of pings that were lost.
func (l openLab) pingThrough(from, to, event string) (applied experiments.Trial, lost int) {
	ping := l.inHost(from, "ping", "-i", "0.002", to).await("icmp_seq")
	applied = l.event(event)
	replies := func() [][]string { return echoReply.FindAllStringSubmatch(ping.stdout.String(), -1) }
	settled := len(replies())
	eventually(l.t, "pings are answered after the event", func() bool { return len(replies()) > settled+20 })
	must(l.t, ping.Process.Signal(syscall.SIGTERM))
	ping.finish(128 + int(syscall.SIGTERM))
	last := 0
	for _, reply := range replies() {
		number, _ := strconv.Atoi(reply[1])
		last = max(last, number)
	}
	return applied, last - len(replies())
}

func TestPingsMeetTheLoopUnderPlainAndLoseNothingUnderOFIB(t *testing.T) {
	t.Parallel()
	const drain = "link-down IPLS KSCY"
	onNetnsAndNightlyOnDocker(t, func(t *testing.T, runtime string) {
		// Slow writes make the loop outlast any pause of the machine.
		plain := newLab(t, runtime, "--timing", "per_prefix=300us").up()
		applied, _ := plain.pingThrough("IPLS", "DNVR", drain)
		assert.Positive(t, applied.LoopMS)
		assert.Positive(t, applied.OwnPackets.Looped)
		met := slices.ContainsFunc(applied.OwnPackets.Loops, func(loop experiments.OwnLoop) bool {
			return loop.Destination == "DNVR" && slices.Equal(loop.Routers, []string{"ATLA", "IPLS"})
		})
		assert.True(t, met, "%+v", applied.OwnPackets)
		plain.end("report.html")
		assert.Equal(t, applied, plain.trials()[0])
		summary, err := os.ReadFile(filepath.Join(plain.dir, "summary.md"))
		must(t, err)
		assert.Contains(t, string(summary), "| 0 | "+drain+" |")

		ofib := newLab(t, runtime, "--mode", "ofib", "--timing", "per_prefix=300us").up()
		applied, lost := ofib.pingThrough("IPLS", "DNVR", drain)
		assert.Zero(t, lost)
		assert.Zero(t, applied.LoopMS)
		assert.Zero(t, applied.OwnPackets.Looped)
		assert.Positive(t, applied.OwnPackets.Sent)
		assert.Equal(t, plain.trials()[0].FIBWrites, applied.FIBWrites)
		ofib.end()
	})
}

func TestEachEventFindsTheLabAsTheLastHasLeftIt(t *testing.T) {
	t.Parallel()
	settings := [][]string{{"--mode", "safeguard"}, {"--mode", "sr", "--protect", "ti-lfa"}}
	if testenv.Long() {
		settings = settings[1:]
		for _, mode := range sweep.Modes() {
			settings = append(settings, []string{"--mode", mode})
		}
	}
	events := []string{
		"link-down X Y", "router-down Y", "link-fail Y R", "link-up X Y", "link-up Y R", "router-up Y", "router-fail Y",
	}
	for _, setting := range settings {
		t.Run(strings.Join(setting, " "), func(t *testing.T) {
			t.Parallel()
			l := newLab(t, runtimes.Netns, append(setting, "ofib-square", "--timing", "prefixes=40")...).up()
			for _, event := range events {
				l.event(event)
				// A packet of the greatest size needs all the room that the lab leaves.
				l.inHost("X", "ping", "-c", "1", "-s", "3000", "R").finish(0)
			}
			l.command("event", "router-down", "Y").finish(2, "the router is already down")
			traced := l.inHost("X", "traceroute", "-q", "1", "-N", "1", "R").output()
			assert.Regexp(t, `(?s)1  \w+.X .*2  \w+.S .*3  \w+.R .*4  R `, traced)
			l.end()
			assert.Len(t, l.trials(), len(events))
		})
	}
}

func TestALoopMadeByHandIsSeenAndSpoilsLaterEvents(t *testing.T) {
	t.Parallel()
	l := newLab(t, runtimes.Netns, "ofib-square", "--mode", "frr-isis").up()
	assert.Contains(t, l.inRouter("X", "vtysh", "-c", "show isis neighbor").output(), " Up ")
	saved := filepath.Join(t.TempDir(), "saved.pcap")
	dump := l.inRouter("X", "tcpdump", "-c", "1", "-i", "any", "-w", saved, "icmp").await("listening")
	// Y sends what is for X's host to X, which now sends it back.
	l.inRouter("X", "sh", "-c", `ip route add "$(getent hosts X | cut -d' ' -f1)" `+
		`via "$(getent hosts eth0.Y | cut -d' ' -f1)"`).finish(0)
	assert.Contains(t, l.inHost("Y", "ping", "-c", "1", "X").finish(1).stdout.String(), "Time to live exceeded")
	dump.finish(0)
	assert.Contains(t, l.inRouter("X", "tcpdump", "-r", saved).output(), "Y > X: ICMP echo request")
	told := func() bool { return strings.Contains(l.stdout.String(), "1 toward X looped over X, Y") }
	eventually(t, "the lab tells of the loop", told)
	if testenv.Long() {
		l.inRouter("X", "vtysh", "-c", "configure", "-c", "interface eth0", "-c", "isis metric 900").finish(0)
		moved := func() bool {
			return strings.Contains(l.inRouter("X", "ip", "route", "get", "198.19.0.3").output(), "eth1")
		}
		eventually(t, "X has another route", moved)
		assert.Contains(t, l.command("event", "link-fail S R").finish(3).stdout.String(), "changed by hand")
	}
	l.end()
}

func TestAnOpenLabHasNoWayOutAndAKillLeavesOnlyItsResults(t *testing.T) {
	t.Parallel()
	onBothRuntimes(t, func(t *testing.T, runtime string) {
		l := newLab(t, runtime, "ofib-square").up()
		outside, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		defer outside.Close()
		port := strconv.Itoa(outside.Addr().(*net.TCPAddr).Port)
		l.inHost("X", "iperf3", "--client", "127.0.0.1", "--port", port).finish(1, "Connection refused")
		assert.NotContains(t, l.inHost("X", "ip", "route").output(), "default")
		assert.NotContains(t, l.inRouter("X", "ip", "route").output(), "default")

		echo := l.inHost("X", "sh", "-c", "cat; exit 7")
		echo.Stdin = strings.NewReader("through")
		assert.Equal(t, "through", echo.finish(7).stdout.String())
		l.inRouter("X", "no-such").finish(127, `no program "no-such" in router.X`)
		l.inRouter("Z", "sh").finish(2, `no router "Z"`)
		l.command("up").finish(2, "is already up")

		l.event("link-fail X Y")
		guest := l.inHost("X", "sh", "-c", "echo in; sleep 1000").await("in")
		parts := watch(l.run, runtime)
		_, routers := parts.processes()
		assert.GreaterOrEqual(t, len(routers), 8)
		must(t, l.Process.Kill())
		guest.finish(128 + int(syscall.SIGKILL))
		parts.requireGone()
		l.command("event", "link-up X Y").finish(2, "no lab named")
		assert.Contains(t, l.command("report", l.dir).output(), "link-fail X Y")
	})
}

func TestADaemonsRouterInDockerHasItsOwnProgramsAndTheUsersTools(t *testing.T) {
	testenv.Nightly(t)
	l := newLab(t, runtimes.Docker, "ofib-square", "--mode", "frr-isis").up()
	assert.Contains(t, l.inRouter("X", "vtysh", "-c", "show isis neighbor").output(), " Up ")
	dump := l.inRouter("X", "tcpdump", "-c", "1", "-i", "host", "icmp").await("listening")
	l.inRouter("S", "ping", "-c", "1", "X").finish(0)
	assert.Contains(t, dump.output(), "ICMP echo request")
	assert.Positive(t, l.event("link-fail X Y").FIBWrites)
	l.end()
}

func residentMB(t *testing.T, pids ...int) (sum float64) {
	for _, pid := range pids {
		text, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
		must(t, err)
		pages, _ := strconv.Atoi(strings.Fields(string(text))[1])
		sum += float64(pages*os.Getpagesize()) / 1e6
	}
	return sum
}

func TestAnOpenLabsMemoryDoesNotGrowWithItsTrafficOrItsEvents(t *testing.T) {
	testenv.Nightly(t)
	l := newLab(t, runtimes.Netns).up()
	fabric, routers := watch(l.run, runtimes.Netns).processes()
	work := func(rounds int) float64 {
		for range rounds {
			l.inHost("NYCM", "sh", "-c", "sleep 0.1 &").finish(0)
			l.inHost("NYCM", "iperf3", "--server", "--one-off", "--daemon").finish(0)
			l.event("link-fail IPLS KSCY")
			flood := l.inHost("STTL", "iperf3", "--client", "NYCM", "--udp", "--bitrate", "0", "--time", "3").start()
			l.event("link-up IPLS KSCY")
			flood.finish(0)
		}
		return residentMB(t, append(routers, fabric, l.Process.Pid)...)
	}
	early := work(5)
	late := work(15)
	t.Logf("%.0f MB after 5 rounds, and %.0f MB after 20", early, late)
	assert.Less(t, late, 1.25*early)
	eventually(t, "the orphans are reaped", func() bool { return len(children(fabric)) == len(routers) })
	l.end()
}

// BenchmarkTCPAcrossAnOpenLab gives Mbit/s. The bare pair has the kernel's offloads, which a lab's wires cannot.
func BenchmarkTCPAcrossAnOpenLab(b *testing.B) {
	const bare = `ip link add near type veth peer name far && ip address add 198.18.0.0/31 dev near &&
		ip link set near up && { unshare -n sh -c 'until ip address add 198.18.0.1/31 dev far; do sleep 0.1; done;
		ip link set far up; iperf3 --server --one-off' >/dev/null 2>&1 & } &&
		sleep 0.5 && ip link set far netns $! && sleep 1 && iperf3 --json --client 198.18.0.1 --time 5`
	report := func(name string, t transfer) { b.ReportMetric(t.End.Received.Rate/1e6, name) }
	b.ReportMetric(0, "ns/op")
	report("bare-veth", transferIn(b, stdoutOf(b, "unshare", "-Urn", "sh", "-c", bare)))
	pair := filepath.Join(b.TempDir(), "pair.txt")
	must(b, os.WriteFile(pair, []byte("A B 1 10us\n"), 0o644))
	short := newLab(b, runtimes.Netns, pair).up()
	report("two-routers", short.transfer("A", "B", "--time", "5"))
	short.end()
	abilene := newLab(b, runtimes.Netns).up()
	report("abilene-1-stream", abilene.transfer("STTL", "NYCM", "--time", "5", "--omit", "1"))
	report("abilene-8-streams", abilene.transfer("STTL", "NYCM", "--time", "5", "--omit", "1", "--parallel", "8"))
	abilene.end()
}
