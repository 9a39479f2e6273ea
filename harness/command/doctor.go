package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"microloop/experiments"
	"microloop/harness/internal/drivers"
	"microloop/harness/internal/runtimes"
	"microloop/internal/control"
)

func doctorCommand() *cobra.Command {
	var files []string
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Say which runtimes work here, and what to do about the others",
		Long: `Start a lab of two routers on each real runtime, and say what stands in the way of any that fails.
Then try a daemon there on the stepped clock: one that is installed, or those of the drivers that you name.
The exit status is 3 if neither docker nor netns works.`,
		Example: `  microloop doctor
  microloop doctor --daemon mine.yaml`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			tried, err := driversToTry(files)
			if err != nil {
				return err
			}
			tidying.Lock()
			defer tidying.Unlock()
			d := doctor{cmd.OutOrStdout()}
			working := d.examineRuntimes(cmd.Context())
			d.examineInstallations()
			d.examineStepping(cmd.Context(), working, tried)
			if working == nil {
				return statusError{exitLab, errors.New("no real runtime works here")}
			}
			return nil
		},
	}
	cmd.Flags().StringArrayVar(&files, "daemon", nil, "driver `file` to try; repeat for several")
	return cmd
}

// driversToTry returns those of some files or, without any, the first built-in one whose daemon is installed.
func driversToTry(files []string) (tried drivers.Set, err error) {
	var named experiments.Experiment
	for _, file := range files {
		if err := named.AddDaemon(file); err != nil {
			return nil, err
		}
	}
	for _, own := range named.Daemons {
		d, err := drivers.Parse(own.File, own.Text)
		if err != nil {
			return nil, err
		}
		tried = append(tried, d)
	}
	for _, d := range drivers.Builtin() {
		if tried == nil && d.Install.FindAll() == nil {
			tried = append(tried, d)
		}
	}
	return tried, nil
}

type doctor struct{ output io.Writer }

func (d doctor) say(part, verdict string) {
	fmt.Fprintf(d.output, "%-7s %s\n", part, printableLines(verdict))
}

// examineRuntimes returns the real ones that work.
func (d doctor) examineRuntimes(ctx context.Context) (working []string) {
	for _, runtime := range []string{runtimes.Docker, runtimes.Netns} {
		lacking, err := runtimes.Examine(ctx, runtime)
		switch {
		case err != nil:
			d.say(runtime, "does not work: "+err.Error())
			continue
		case lacking != nil:
			d.say(runtime, "works, but "+strings.Join(lacking, "; and "))
		default:
			d.say(runtime, "works")
		}
		working = append(working, runtime)
	}
	d.say(runtimes.Sim, "works")
	return working
}

// examineInstallations has a line for each product, which is the start of its drivers' names.
func (d doctor) examineInstallations() {
	said := map[string]bool{}
	for _, driver := range drivers.Builtin() {
		product, _, _ := strings.Cut(driver.Name, "-")
		if said[product] {
			continue
		}
		said[product] = true
		if err := driver.Install.FindAll(); err != nil {
			d.say(product, "is optional and absent: "+err.Error())
		} else if control.FindFaketime() == "" {
			d.say(product, "is installed; without libfaketime its labs on the wall clock need a quiet host")
		} else {
			d.say(product, "is installed")
		}
	}
}

func (d doctor) examineStepping(ctx context.Context, working []string, tried drivers.Set) {
	const part = "stepped"
	if tried == nil {
		d.say(part, "was not tried with a daemon, since none is installed")
	}
	for _, driver := range tried {
		for _, runtime := range working {
			version, err := runtimes.ExamineDaemon(ctx, runtime, driver)
			switch {
			case control.IsUnsteppable(err):
				d.say(part, fmt.Sprintf("%s needs the wall clock in %s: %v", driver.Name, runtime, err))
			case err != nil:
				d.say(part, fmt.Sprintf("%s does not work in %s: %v", driver.Name, runtime, err))
			default:
				d.say(part, fmt.Sprintf("%s %s works in %s", driver.Name, version, runtime))
			}
		}
	}
}
