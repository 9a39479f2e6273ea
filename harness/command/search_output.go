package command

import (
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"microloop/experiments"
	"microloop/harness/internal/search"
	"microloop/internal/display"
)

func (o *searchOptions) print(w io.Writer, result *search.Result, took time.Duration) error {
	var text strings.Builder
	covered := result.Coverage
	if result.Found == nil {
		fmt.Fprintf(&text, "Nothing was broken in %d trials, at %.0f a second. They covered:\n\n",
			covered.Trials, float64(covered.Trials)/took.Seconds())
		printCoverage(&text, covered)
	} else {
		o.printFinding(&text, result)
	}
	return display.Show(w, func(w io.Writer) error {
		_, err := io.WriteString(w, printableLines(text.String()))
		return err
	})
}

func (o *searchOptions) printFinding(w io.Writer, result *search.Result) {
	found := result.Found
	path := filepath.Join(o.out, foundFile)
	if whole := result.Unshrunk; whole == nil {
		fmt.Fprintf(w, "Found: %s.\n%s has %s.\n", found.Text, path, describeTrial(found.Experiment))
	} else {
		fmt.Fprintf(w, "Found in trial %d: %s.\n", result.Coverage.Trials, whole.Text)
		fmt.Fprintf(w, "%s has that trial: %s.\n", filepath.Join(o.out, unshrunkFile), describeTrial(whole.Experiment))
		fmt.Fprintf(w, "\n%s has it shrunk to %s.\n", path, describeTrial(found.Experiment))
		fmt.Fprintf(w, "There, %s.\n", found.Text)
	}
	fmt.Fprintf(w, "\nTo see its replay: microloop run %s\n", display.ShellWord(path))
}

func describeTrial(e *experiments.Experiment) string {
	mechanisms := e.Modes[0]
	if e.Protect != "none" {
		mechanisms += " with " + e.Protect
	}
	t := e.Topologies[0]
	if e.Deployed != nil {
		mechanisms += fmt.Sprintf(", where only %d of the routers run the mode", len(e.Deployed))
	}
	size := fmt.Sprintf("%d routers and %d links", len(t.Routers), len(t.Links))
	return fmt.Sprintf("%s, and `%s` under %s", size, e.Scenarios[0], mechanisms)
}

func printCoverage(w io.Writer, c *search.Coverage) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(name, text string) {
		if text != "" {
			fmt.Fprintf(table, "%s\t%s\n", name, text)
		}
	}
	sizes := fmt.Sprintf("%d to %d routers", c.FewestRouters, c.MostRouters)
	if c.FewestRouters == c.MostRouters {
		sizes = fmt.Sprintf("%d routers", c.MostRouters)
	}
	row("modes", c.Modes.String())
	row("repairs", c.Repairs.String())
	row("events", fmt.Sprintf("%s; %d trials had several", c.Events, c.Sequences))
	row("networks", strings.TrimSuffix(sizes+"; "+c.Features.String(), "; "))
	row("guarantees", strings.TrimSuffix(fmt.Sprintf("applied and held in %d trials: %s", c.Kept, c.KeptByMode), ": "))
	for _, rule := range slices.Sorted(maps.Keys(c.Rules)) {
		text := fmt.Sprintf("{%s} held in %d trials", rule, c.Rules[rule])
		if lacking := c.Unmeasured[rule]; lacking > 0 {
			text += fmt.Sprintf("; %d others did not measure its fields, and were not judged", lacking)
		}
		row("rule", text)
	}
	if c.Invalid > 0 {
		row("not judged", fmt.Sprintf("%d invalid trials; in one, %s", c.Invalid, c.Problem))
	}
	table.Flush()
}
