package systemtest

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"microloop/harness/internal/lab/remote"
	"microloop/harness/internal/runtimes"
	"microloop/internal/testenv"
)

// withDocumentedModes builds both programs with the manual's example packages and a line for each,
// and returns their folder.
func withDocumentedModes(t *testing.T) string {
	read := func(path string) string {
		text, err := os.ReadFile(filepath.Join(testenv.Root(), path))
		must(t, err)
		return string(text)
	}
	const list = "router/modes.go"
	sources := map[string]string{list: read(list)}
	namedSource := regexp.MustCompile("(?s)`(router/[^`]*)/(\\w+)\\.go`:\n\n```go\n(.*?)```")
	for _, block := range namedSource.FindAllStringSubmatch(read("docs/mechanisms/adding-a-mode.md"), -1) {
		folder := block[1]
		name := block[2]
		sources[folder+"/"+name+".go"] = block[3]
		sources[list] = strings.NewReplacer(
			"import (", "import (\n\"microloop/"+folder+"\"",
			"slices.Concat(\n", "slices.Concat(\n"+name+".Modes,\n",
		).Replace(sources[list])
	}
	var overlay struct{ Replace map[string]string }
	overlay.Replace = map[string]string{}
	for path, text := range sources {
		overlay.Replace[path] = experimentFile(t, text)
	}
	encoded, err := json.Marshal(overlay)
	must(t, err)
	bin := t.TempDir()
	overlayFile := experimentFile(t, string(encoded))
	stdoutOf(t, "go", "build", "-C", testenv.Root(), "-overlay", overlayFile, "-o", bin, "./harness/cmd/...")
	return bin
}

func TestTheManualsNewModesRunOnTheKernel(t *testing.T) {
	testenv.Nightly(t)
	t.Parallel()
	require(t, runtimes.Netns)
	bin := withDocumentedModes(t)
	for _, runtime := range []string{runtimes.Sim, runtimes.Netns} {
		r := newRun(t, "--runtime", runtime, "--mode", "plain,near-last,no-return")
		r.Path = filepath.Join(bin, "microloop")
		r.Env = append(r.Env, remote.NodeVariable+"="+filepath.Join(bin, "microloop-node"))
		trials := r.finish(0).trials()
		plain := trials[0]
		nearLast := trials[1]
		noReturn := trials[2]
		if nearLast.ConvergenceMS < plain.ConvergenceMS+100 || nearLast.FIBWrites != plain.FIBWrites {
			t.Errorf("%s: near-last does not wait: %+v", runtime, nearLast)
		}
		p := noReturn.Packets
		onlyDiscards := p.Looped == 0 && p.LostBy.Discard > 0 && p.Lost == p.LostBy.Discard
		if plain.Packets.Looped == 0 || !onlyDiscards {
			t.Errorf("%s: no-return does not turn loops into discards: %+v", runtime, p)
		}
	}
}
