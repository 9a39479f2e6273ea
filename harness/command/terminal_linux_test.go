package command

import (
	"io"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/creack/pty"
	"github.com/mattn/go-runewidth"
	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/harness/internal/study/sweep"
	"microloop/internal/event"
)

// inTerminal returns what a command prints where its standard output is a terminal of some width.
func inTerminal(t *testing.T, width uint16, args ...string) string {
	screen, terminal, err := pty.Open()
	require.NoError(t, err)
	defer screen.Close()
	require.NoError(t, pty.Setsize(screen, &pty.Winsize{Rows: 24, Cols: width}))
	cmd := exec.Command("microloop", args...)
	cmd.Stdout = terminal
	require.NoError(t, cmd.Start())
	terminal.Close()
	shown, _ := io.ReadAll(screen) // its end is an error
	assert.LessOrEqual(t, exitStatusOf(cmd.Wait()), exitExpectation, args)
	return strings.ReplaceAll(string(shown), "\r", "")
}

func widest(text string) (width int, line string) {
	for candidate := range strings.SplitSeq(text, "\n") {
		if own := runewidth.StringWidth(candidate); own > width {
			width = own
			line = candidate
		}
	}
	return width, line
}

func TestTablesFitTheTerminalAndLoseNoFigure(t *testing.T) {
	figure := regexp.MustCompile(`\d+(\.\d+)?`)
	folder := func(name string, args ...string) string {
		dir := filepath.Join(t.TempDir(), name)
		require.NoError(t, exec.Command("microloop", append(args, "--runtime", "sim", "--out", dir)...).Run())
		return dir
	}
	demo := folder("demo", "run")
	many := []string{"run", "--event", "each link-fail", "--mode", "plain,increments-together", "--repeat", "2"}
	many = append(many, "--probe-rate", "100", "--captures", "none")
	before := folder("before", many...)
	after := folder("after", append(many, "--timing", "spf=50ms")...)
	for _, args := range [][]string{
		{"report", demo},
		{"report", before},
		{"compare", before, after},
		{"coverage", "abilene"},
		{"analyze", "abilene"},
		{"analyze", "abilene", "--event", "router-fail KSCY"},
		{"plan", "abilene", "--event", "router-down KSCY"},
		{"topology", "show", "abilene"},
		{"run", "--list"},
		{"run", "--dry-run", "--mode", "increments-together", "--event", "link-flap IPLS KSCY + ATLA WASH 3 200ms 1s"},
	} {
		piped, _ := exec.Command("microloop", args...).Output() // compare fails, as it should
		shown := inTerminal(t, 80, args...)
		width, line := widest(shown)
		assert.LessOrEqual(t, width, 80, "%q:\n%s", args, line)
		assert.NotEmpty(t, shown)
		assert.Subset(t, figure.FindAllString(shown, -1), figure.FindAllString(string(piped), -1), "%q", args)
	}
	piped, _ := exec.Command("microloop", "report", demo).Output()
	width, _ := widest(strings.Split(string(piped), "\n\n")[0])
	assert.Equal(t, 106, width)
}

func TestCommandsForRoutersAreNeverWrapped(t *testing.T) {
	args := []string{"plan", "abilene", "--event", "link-down IPLS KSCY", "--format", "frr-isis"}
	piped, err := exec.Command("microloop", args...).Output()
	require.NoError(t, err)
	assert.Equal(t, string(piped), inTerminal(t, 30, args...))
}

func TestHelpWrapsAndExplainsTheEventsAndTheModes(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		args := strings.Fields(cmd.CommandPath() + " --help")[1:]
		width, line := widest(inTerminal(t, 80, args...))
		assert.LessOrEqual(t, width, 80, "%q:\n%s", args, line)
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(rootCommand())
	help := inTerminal(t, 100, "run", "--help")
	for _, kind := range event.Kinds {
		assert.Regexp(t, `(?m)^  `+string(kind)+` .*  \w+`, help)
	}
	for _, mode := range sweep.Modes() {
		if !strings.HasSuffix(mode, "-increments") {
			assert.Regexp(t, `(?m)^  `+mode+`  +\w+`, help)
		}
	}
}
