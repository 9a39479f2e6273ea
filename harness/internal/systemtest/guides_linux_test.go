package systemtest

import (
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"microloop/harness/internal/labtest"
	"microloop/harness/internal/runtimes"
	"microloop/internal/testenv"
)

var (
	shellBlock  = regexp.MustCompile("(?s)```sh\n(.*?)```")
	meantToFail = regexp.MustCompile(`(?m)^(.*) \|\| (test .*)$`)
)

// followGuide runs all its commands in an empty folder, and requires some words among what they print.
func followGuide(t *testing.T, guide, want string) {
	text, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "guides", guide))
	must(t, err)
	script := ""
	dir := t.TempDir()
	for _, block := range shellBlock.FindAllStringSubmatch(string(text), -1) {
		// A command that is meant to fail must do so.
		script += meantToFail.ReplaceAllString(block[1], "if $1; then exit 9; else $2; fi")
	}
	must(t, os.Symlink(filepath.Join(testenv.Root(), "docs"), filepath.Join(dir, "docs")))
	cmd := exec.Command("sh", "-e", "-c", script)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(),
		"PATH="+filepath.Dir(labtest.Command(t))+":"+os.Getenv("PATH"),
		"MICROLOOP_LAB="+rand.Text(),
		"MICROLOOP_CHECKOUT="+testenv.Root(),
		// The reaper's image would have to be pulled.
		"TESTCONTAINERS_RYUK_DISABLED=true")
	output, err := cmd.CombinedOutput()
	t.Logf("%s", output)
	if err != nil || !strings.Contains(string(output), want) || strings.Contains(string(output), "WARNING") {
		t.Errorf("%s: %v", guide, err)
	}
}

func TestTheCommandsOfEachGuideWork(t *testing.T) {
	t.Parallel()
	require(t, runtimes.Netns)
	followGuide(t, "compare.md", "study/figures/harm.pdf")
	followGuide(t, "breach.md", "Guarantee broken in 1 of 1 trial")
	followGuide(t, "gate.md", "disruption_ms < 50")
	followGuide(t, "maintenance.md", "! Step 3 of")
}

func TestTheGuideToAnOpenLabWorks(t *testing.T) {
	testenv.Nightly(t)
	require(t, runtimes.Netns)
	followGuide(t, "open-lab.md", "toward DNVR looped over ATLA, IPLS")
}

func TestTheGuideGatesBabeldFromAnImage(t *testing.T) {
	testenv.Nightly(t)
	t.Parallel()
	require(t, runtimes.Netns)
	require(t, runtimes.Docker)
	testenv.Tool(t, "/usr/sbin/babeld")
	followGuide(t, "own-router.md", "--- PASS: TestBabeldConvergesWithoutLoops")
}
