package command

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"microloop/experiments"
	"microloop/harness/internal/study"
	"microloop/harness/internal/study/store"
	"microloop/harness/internal/trial"
	"microloop/internal/display"
	"microloop/internal/suggest"
	"microloop/reports"
)

// conclude writes the files that follow from finished results, prints the results and turns the
// judgement into an exit status. Files come first, so that a closed pipe cannot cost any.
func conclude(cmd *cobra.Command, dir string, results *experiments.Results,
	judgement study.Judgement, asJSON bool,
) error {
	written := judgement.WriteJUnit(dir)
	if written == nil && len(results.Trials) > 0 {
		if err := reports.Write(dir, reports.Run{Dir: dir, Results: results}); err != nil {
			written = &store.WriteError{Dir: dir, Err: err}
		}
	}
	if written != nil {
		written = fmt.Errorf("%w\nall trials are kept; finish with: microloop run --resume --out %s",
			written, display.ShellWord(dir))
	}
	if err := errors.Join(written, printResults(cmd.OutOrStdout(), dir, results, asJSON)); err != nil {
		return statusError{exitLab, err}
	}
	stderr := cmd.ErrOrStderr()
	fmt.Fprintln(stderr, "results:", printable(filepath.Join(dir, store.ResultsFile)))
	if len(results.Trials) > 0 {
		fmt.Fprintln(stderr, "report: ", printable(filepath.Join(dir, "report.html")))
	}
	return verdictStatus(stderr, judgement)
}

// verdictStatus puts invalid trials before broken rules: a lab that went wrong settles nothing.
func verdictStatus(stderr io.Writer, judgement study.Judgement) error {
	held := 0
	for _, v := range judgement.Rules {
		if v.Undecided != "" {
			fmt.Fprintf(stderr, "note: {%s} is left to the merged results: %s\n", printable(v.Rule), v.Undecided)
		} else if v.Failure == "" {
			held++
		}
	}
	if len(judgement.Rules) > 0 {
		fmt.Fprintf(stderr, "expectations: %d of %d hold\n", held, len(judgement.Rules))
	}
	err := judgement.Err()
	switch {
	case err == nil:
		return nil
	case judgement.Validity.Failure != "":
		return statusError{exitLab, err}
	}
	return statusError{exitExpectation, err}
}

func printResults(w io.Writer, dir string, results *experiments.Results, asJSON bool) error {
	if !asJSON && len(results.Trials) == 0 {
		_, err := fmt.Fprintf(w, "Shard %s has no trials: the experiment has only %d.\n",
			results.Shard, results.PlannedTrials)
		return err
	}
	if !asJSON {
		return reports.Summary(w, results)
	}
	file, err := os.Open(filepath.Join(dir, store.ResultsFile))
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(w, file)
	return err
}

func listBuiltin(w io.Writer, name string) error {
	if name != "" {
		text, _ := experiments.BuiltinFile(name)
		if text == "" {
			return fmt.Errorf("there is no built-in experiment %q%s", name, suggest.Hint(name, experiments.Builtin()))
		}
		_, err := io.WriteString(w, text)
		return err
	}
	return display.Show(w, listDescriptions)
}

func listDescriptions(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, name := range experiments.Builtin() {
		_, description := experiments.BuiltinFile(name)
		fmt.Fprintf(table, "%s\t%s\n", name, strings.Join(strings.Fields(description), " "))
	}
	return table.Flush()
}

func listTrials(w io.Writer, specs []trial.Spec) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "INDEX\tTOPOLOGY\tVARIANT\tREPEAT\tMODE\tSCENARIO")
	for _, spec := range specs {
		topology := printable(spec.Topology.Name)
		events := printable(spec.Scenario.String())
		fmt.Fprintf(table, "%d\t%s\t%s\t%d\t%s\t%s\n",
			spec.Index, topology, spec.Variant, spec.Repeat, spec.Mode, events)
	}
	return table.Flush()
}
