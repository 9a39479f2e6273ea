package systemtest

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"io"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	imagetypes "github.com/docker/docker/api/types/image"

	"microloop/experiments"
	"microloop/harness/internal/lab/image"
	"microloop/harness/internal/runtimes"
	"microloop/internal/control"
	"microloop/internal/testenv"
)

// openLab is one `microloop up`, under a name of its own.
type openLab struct{ *run }

var tools = []string{"sh", "cat", "sleep", "ping", "iperf3", "traceroute", "tcpdump", "ip"}

// newLab returns one that has not started. In docker it has this machine's tools in an image.
func newLab(t testing.TB, runtime string, args ...string) openLab {
	require(t, runtime)
	args = append(args, "--runtime", runtime)
	for _, tool := range tools {
		testenv.Tool(t, tool)
	}
	if runtime == runtimes.Docker {
		args = append(args, "--image", toolsImage(t))
	}
	l := openLab{newRun(t, args...)}
	l.Args[1] = "up"
	l.Env = append(l.Env, "MICROLOOP_LAB="+rand.Text())
	return l
}

func toolsImage(t testing.TB) string {
	packed := &image.Image{Files: map[string][]byte{}, Links: map[string]string{}}
	install := &control.Install{Path: []string{"/usr/bin", "/usr/sbin"}}
	install.SystemFiles = []control.File{{Path: "/etc/passwd", Text: "root:x:0:0::/:\ntcpdump:x:99:99::/:\n"}}
	for _, tool := range tools {
		install.Programs = append(install.Programs, control.Program{Name: tool})
	}
	must(t, packed.AddDaemon(install))
	archive := packed.Tar()
	defer archive.Close()
	name := "microloop-tools:" + strings.ToLower(rand.Text())
	e := engine(t)
	source := imagetypes.ImportSource{Source: archive, SourceName: "-"}
	progress, err := e.ImageImport(t.Context(), source, name, imagetypes.ImportOptions{})
	must(t, err)
	defer progress.Close()
	_, err = io.Copy(io.Discard, progress)
	must(t, err)
	t.Cleanup(func() { _, _ = e.ImageRemove(context.Background(), name, imagetypes.RemoveOptions{}) })
	return name
}

// up starts the lab, and waits until it is ready.
func (l openLab) up() openLab {
	l.start()
	hasSpoken := func() bool { return l.stdout.String() != "" || strings.Contains(l.stderr.String(), "microloop:") }
	eventually(l.t, "the lab is ready", hasSpoken)
	if !strings.HasPrefix(l.stdout.String(), "ready") {
		l.t.Fatalf("the lab has not started:\n%s%s", &l.stdout, &l.stderr)
	}
	return l
}

// end is a Ctrl-C.
func (l openLab) end(words ...string) {
	must(l.t, l.Process.Signal(syscall.SIGINT))
	l.finish(0, words...)
}

// command returns another of the lab's user, not yet started.
func (l openLab) command(args ...string) *run {
	r := &run{t: l.t, Cmd: exec.Command(l.Path, args...)}
	r.Env = l.Env
	r.SysProcAttr = l.SysProcAttr
	r.Stdout = &r.stdout
	r.Stderr = &r.stderr
	return r
}

func (l openLab) inRouter(router string, command ...string) *run {
	return l.command(slices.Concat([]string{"exec", router, "--"}, command)...)
}

func (l openLab) inHost(router string, command ...string) *run {
	return l.command(slices.Concat([]string{"exec", "--host", router, "--"}, command)...)
}

// output returns what a command that must succeed has printed.
func (r *run) output() string {
	r.t.Helper()
	return r.finish(0).stdout.String()
}

// await starts a command, and returns once it has printed some words.
func (r *run) await(words string) *run {
	r.start()
	hasSaid := func() bool { return strings.Contains(r.stdout.String()+r.stderr.String(), words) }
	eventually(r.t, "a command says "+words, hasSaid)
	return r
}

func (l openLab) event(text string) (applied experiments.Trial) {
	l.t.Helper()
	must(l.t, json.Unmarshal([]byte(l.command("event", "--json", text).output()), &applied))
	return applied
}

// transfer is what iperf3 says of one.
type transfer struct {
	End struct {
		Streams []struct {
			Sender struct {
				LeastRTT int `json:"min_rtt"`
			}
		}
		Received struct {
			Bytes int
			Rate  float64 `json:"bits_per_second"`
		} `json:"sum_received"`
	}
}

func transferIn(t testing.TB, text string) (found transfer) {
	must(t, json.Unmarshal([]byte(text), &found))
	return found
}

// transfer runs iperf3 between the hosts of two routers.
func (l openLab) transfer(from, to string, args ...string) transfer {
	server := l.inHost(to, "iperf3", "--server", "--one-off", "--forceflush").await("listening")
	said := l.inHost(from, append([]string{"iperf3", "--json", "--client", to}, args...)...).output()
	server.finish(0)
	return transferIn(l.t, said)
}
