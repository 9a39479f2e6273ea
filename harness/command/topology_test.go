package command

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// offline runs a command that needs no lab, and returns its standard output and error.
func offline(t *testing.T, args ...string) (stdout, stderr string, err error) {
	t.Helper()
	var out, notices strings.Builder
	root := rootCommand()
	root.SetArgs(args)
	root.SetOut(&out)
	root.SetErr(&notices)
	err = root.ExecuteContext(t.Context())
	return out.String(), notices.String(), err
}

func offlineOutput(t *testing.T, args ...string) string {
	t.Helper()
	stdout, _, err := offline(t, args...)
	if err != nil {
		t.Fatalf("%q: %v", args, err)
	}
	return stdout
}

func topologyFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "net.txt")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTopologyConvertsThereAndBack(t *testing.T) {
	generated := offlineOutput(t, "topology", "generate", "isp", "routers=30", "--seed", "4")
	asJSON := filepath.Join(t.TempDir(), "net.json")
	offlineOutput(t, "topology", "convert", topologyFile(t, generated), "--out", asJSON)
	_, _, err := offline(t, "topology", "convert", "abilene", "--out", asJSON)
	if err == nil || !strings.Contains(err.Error(), "exists already") {
		t.Errorf("writing over a file gave %v", err)
	}
	if back := offlineOutput(t, "topology", "convert", asJSON); back != generated {
		t.Errorf("got\n%s\nwant\n%s", back, generated)
	}
}

func TestTopologyShowKeepsNoticesOutOfTheResult(t *testing.T) {
	stdout, stderr, err := offline(t, "topology", "show", topologyFile(t, "A B\nC D\n"))
	const heading = "net: 4 routers, 2 links, in 2 separate parts\n"
	if err != nil || !strings.HasPrefix(stdout, heading) || !strings.Contains(stderr, "no metrics") {
		t.Errorf("got %q and %q, %v", stdout, stderr, err)
	}
}

func TestTopologyListShowsTheGeneratorsDefaults(t *testing.T) {
	list := offlineOutput(t, "topology", "list")
	for _, g := range generatorKeys {
		_, bare, _ := strings.Cut(offlineOutput(t, "topology", "generate", g.kind), "\n")
		_, spelled, _ := strings.Cut(offlineOutput(t, "topology", "generate", g.kind, g.keys), "\n")
		if bare != spelled || !strings.Contains(list, g.kind+":"+g.keys) {
			t.Errorf("the defaults of %s are not listed, or are not %s", g.kind, g.keys)
		}
	}
}

func TestOfflineCommandsRefuseBadInput(t *testing.T) {
	for want, args := range map[string][]string{
		`did you mean "csv"?`:     {"analyze", "abilene", "--format", "cvs"},
		`did you mean "floor"?`:   {"analyze", "abilene", "--fractions", "flor"},
		`did you mean "KSCY"?`:    {"analyze", "abilene", "--event", "link-down IPLS KSYC"},
		`did you mean "grid"?`:    {"topology", "generate", "gird"},
		`unknown command "shw"`:   {"topology", "shw"},
		"put quotes round":        {"plan", "abilene", "--event", "link-down", "IPLS", "KSCY"},
		"plan takes one event":    {"plan", "abilene"},
		"contradicts":             {"plan", "abilene", "--protocol", "ospf", "--format", "frr-isis"},
		"above the maximum of 63": {"plan", "abilene", "--event", "router-down KSCY", "--max-metric", "63"},
		"must be one word": {
			"plan", "abilene", "--event", "router-down KSCY", "--format", "frr-isis", "--isis-tag", "a\nb",
		},
	} {
		if stdout, _, err := offline(t, args...); err == nil || !strings.Contains(err.Error(), want) || stdout != "" {
			t.Errorf("%q: got %v after %q, want %s", args, err, stdout, want)
		}
	}
}

func TestTopologyShowHasLANsAndDestinations(t *testing.T) {
	const file = "area: level-2\nrouters: {A: {overloaded: true}, B: {border: true}, C: {}}\n" +
		"lans: [{name: pop, members: {A: 1, B: 2, C: 3}, subnet: net}]\n" +
		"destinations: [{name: net, at: {A: 1, B: 2}, also: [x, y, z]}]\n"
	words := strings.Fields(strings.ReplaceAll(offlineOutput(t, "topology", "show", topologyFile(t, file)), "│", ""))
	shown := strings.Join(words, " ")
	for _, want := range []string{
		"3 routers, 0 links, 1 LAN, connected area: level-2 overloaded routers: A border routers: B",
		"lan:pop A 1 1ms lan:pop B 2 1ms lan:pop C 3 1ms",
		"net A at 1, B at 2 lan:pop x, y and 1 more",
	} {
		if !strings.Contains(shown, want) {
			t.Errorf("%q is not in %q", want, shown)
		}
	}
}
