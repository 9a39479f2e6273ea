package command

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"microloop/harness/internal/drivers"
	"microloop/harness/internal/trial"
	"microloop/internal/display"
	"microloop/internal/routing"
)

// helpWidth is that of help which goes to no terminal, and widestHelp the most that is easy to read.
const helpWidth, widestHelp = 80, 110

const eventsHelp = `Events:
  link-down A B         drain the link with the highest metric, then cut it
  link-up A B           bring a drained or failed link into use
  metric A B N [M]      set the metric to N, and to M from B to A
  link-fail A B         the link fails, and both ends lose their carrier
  link-silent A B       the link fails, and only the hold timer finds that
  link-oneway A B       the same, but only what A sends to B is lost
  link-flap A B 3 1s    the link fails three times, each time for 1 s
  link-lossy A B 30%    the link loses that share of control messages
  router-down R         set the overload bit, then switch the router off
  router-up R           bring an overloaded or failed router into use
  router-overload R     set the overload bit, and leave the router on
  router-fail R         the router dies, and its links lose their carrier
  router-silent R       the router dies, and only the hold timers find that
  E; at 100ms F         one scenario, in which F follows E
  each KIND             a scenario for each link or router, as in each link-fail
  sample 20 of 2 KIND   twenty scenarios, each with two random links or routers`

func modesHelp() string {
	var text strings.Builder
	text.WriteString("Modes:")
	line := func(name, summary string) { fmt.Fprintf(&text, "\n  %-20s  %s", name, summary) }
	for _, m := range trial.Modes() {
		line(m.Name, printable(m.Summary))
	}
	for _, d := range drivers.Builtin() {
		line(d.Name, d.Description+", unmodified")
	}
	line("DAEMON"+routing.ByPlanSuffix, "that daemon, with changes made in the steps of a plan")
	return text.String()
}

// explained has the parts of the language that a command's help explains, by its name.
var explained = map[string][]func() string{
	"run":     {func() string { return eventsHelp }, modesHelp},
	"up":      {modesHelp},
	"event":   {func() string { return eventsHelp }},
	"analyze": {func() string { return eventsHelp }},
}

func helpTopics() []*cobra.Command {
	return []*cobra.Command{
		{Use: "events", Short: "What can happen to a network", Long: eventsHelp},
		{Use: "modes", Short: "What routers can do about it", Long: modesHelp()},
	}
}

// printHelp fits a command's help to the terminal.
func printHelp(cmd *cobra.Command, _ []string) {
	width := min(cmp.Or(display.Width(cmd.OutOrStdout()), helpWidth), widestHelp)
	parts := []string{reflowed(cmp.Or(cmd.Long, cmd.Short))}
	if cmd.Runnable() || cmd.HasSubCommands() {
		parts = append(parts, strings.TrimSpace(cmd.UsageString()))
	}
	for _, part := range explained[cmd.Name()] {
		parts = append(parts, part())
	}
	for line := range strings.Lines(strings.Join(parts, "\n\n") + "\n") {
		if strings.HasPrefix(line, "  microloop ") {
			fmt.Fprint(cmd.OutOrStdout(), continued(line, width))
		} else {
			fmt.Fprint(cmd.OutOrStdout(), display.Wrap(line, width))
		}
	}
}

var softBreak = regexp.MustCompile(`(\S)\n(\S)`)

// reflowed joins the lines of each paragraph, and leaves those that are indented.
func reflowed(text string) string { return softBreak.ReplaceAllString(text, "$1 $2") }

// continued breaks an example before its flags, so that it can still be pasted into a shell.
func continued(example string, width int) string {
	const onward = " \\\n     "
	pieces := strings.Split(example, " --")
	text := pieces[0]
	for _, piece := range pieces[1:] {
		lastLine := text[strings.LastIndexByte(text, '\n')+1:]
		if len(lastLine)+len(" --"+piece+" \\") > width {
			text += onward
		}
		text += " --" + piece
	}
	return text
}
