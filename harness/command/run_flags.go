package command

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"microloop/experiments"
	"microloop/harness/internal/study/sweep"
	"microloop/harness/internal/trial"
	"microloop/internal/display"
	"microloop/topologies"
)

// experimentFlags override an experiment's file. The commands run and submit share them.
type experimentFlags struct {
	cmd                 *cobra.Command
	reading             *topologies.Options
	topologies, timings []string
	daemons, mixes      []string
	// given holds the values of the flags that replace a key outright.
	given experiments.Experiment
}

func addExperimentFlags(cmd *cobra.Command) *experimentFlags {
	f := &experimentFlags{cmd: cmd, reading: addTopologyFlags(cmd)}
	flags := cmd.Flags()
	flags.StringArrayVar(&f.topologies, "topology", nil,
		"`network` to run on: a file, a built-in name or a generator; repeat for several")
	flags.StringArrayVar(&f.given.Scenarios, "event", nil,
		"one `scenario`, such as 'link-down A B' or 'each link-fail'; repeat for several")
	flags.StringSliceVar(&f.given.Modes, "mode", nil,
		"`modes` to compare, between commas; microloop help modes explains them")
	flags.StringVar(&f.given.Runtime, "runtime", "", "auto (the default: docker, or else netns), docker, netns or sim")
	flags.StringVar(&f.given.Protect, "protect", "",
		"`repairs` for failures, between commas for a sweep: "+strings.Join(sweep.Protections, ", ")+" (default none)")
	flags.IntVar(&f.given.MaxSegments, "max-segments", 0,
		fmt.Sprintf("the longest list that sr and ti-lfa may push (default %d)", trial.DefaultSegments))
	flags.Uint64Var(&f.given.Seed, "seed", 0, "seed of all random draws (default 1)")
	flags.IntVar(&f.given.Repeat, "repeat", 0, "trials of each scenario and mode, each with new draws (default 1)")
	flags.StringArrayVar(&f.timings, "timing", nil,
		"`key=value` such as spf=20ms..30ms; values between commas make a sweep; repeat for several keys")
	flags.IntVar(&f.given.ProbeRate, "probe-rate", 0, "probes per second; 0 sends none (default 10000)")
	flags.StringVar(&f.given.Clock, "clock", "",
		"stepped, wall, or auto (the default: stepped, unless there is a time scale or a daemon cannot be stepped)")
	flags.StringVar(&f.given.Start, "start", "",
		"warm (the default: routers begin with the converged database) or cold (they flood it)")
	flags.StringVar(&f.given.TimeScale, "time-scale", "",
		"stretch delays and timers on the wall clock: 1 or more, or auto (the default)")
	flags.StringVar(&f.given.Captures, "captures", "",
		"captures to keep: all, looped, invalid, none, or auto (the default: all up to 64 trials, then invalid)")
	flags.StringArrayVar(&f.daemons, "daemon", nil,
		"driver `file` whose commands may run; it gives a mode of its name; repeat for several")
	flags.StringArrayVar(&f.mixes, "mix", nil,
		"`driver=routers`, such as bird-ospf=IPLS,KSCY: those run that driver, whatever the mode; repeat for several")
	flags.StringVar(&f.given.FRRImage, "frr-image", "",
		"Docker image with FRR; by default one is packed from the host's FRR")
	flags.StringVar(&f.reading.Dir, "data", "",
		"`folder` that the experiment's topology paths start from "+
			"(default data for built-in experiments, where make data puts the public networks)")
	choices := map[string][]string{
		"mode":     sweep.Modes(),
		"runtime":  sweep.Runtimes,
		"protect":  sweep.Protections,
		"captures": sweep.Captures,
		"clock":    sweep.Clocks,
		"start":    sweep.Starts,
	}
	for name, values := range choices {
		complete := cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)
		cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, complete))
	}
	cmd.ValidArgsFunction = cobra.FixedCompletions(experiments.Builtin(), cobra.ShellCompDirectiveDefault)
	return f
}

// load reads an experiment and applies the flags. With no source, they are applied to the demo.
func (f *experimentFlags) load(source string) (*experiments.Experiment, error) {
	name := source
	if source == "" {
		name = "demo"
	}
	e, err := experiments.Load(name, experiments.Options{Topologies: f.topologies, Reading: *f.reading})
	if err != nil {
		return nil, cmp.Or(f.pointToTopology(source), err)
	}
	changed := f.cmd.Flags().Changed
	if source == "" && (changed("topology") || changed("event") || changed("mode")) {
		e.Name = e.Topologies[0].Name
		e.Description = ""
		if !changed("event") && e.Name != "abilene" {
			return nil, errors.New("--topology needs an event to try on it, such as --event 'each link-down'")
		}
	}
	return e, f.apply(e, source == "")
}

// pointToTopology returns an error if what was named as an experiment is a network.
func (f *experimentFlags) pointToTopology(source string) error {
	if !f.isTopology(source) {
		return nil
	}
	return fmt.Errorf("%q is a topology, not an experiment; name it with --topology, as in\n"+
		"  %s --topology %s --event 'each link-down'", source, f.cmd.CommandPath(), display.ShellWord(source))
}

func (f *experimentFlags) isTopology(source string) bool {
	if isTopologyFile.MatchString(source) {
		return true
	}
	reading := *f.reading
	reading.Notice = nil
	t, err := topologies.Load(source, reading)
	if source == "" || err != nil {
		return false
	}
	// Lines of a key and a value read as a table of links, whose first routers end in a colon.
	return !strings.HasSuffix(t.Routers[0].Name, ":")
}

// isTopologyFile matches the names that no experiment has, even where there is no such file.
var isTopologyFile = regexp.MustCompile(`(?i)\.(ntf|gml|graphml|graph|intra|csv|dot|pcap|pcapng)$`)

// apply changes an experiment by the flags. In the demo, the drivers that they name become the modes.
func (f *experimentFlags) apply(e *experiments.Experiment, isDemo bool) error {
	changed := f.cmd.Flags().Changed
	override(f, e, "event", "scenarios", &e.Scenarios, f.given.Scenarios)
	override(f, e, "mode", "modes", &e.Modes, strings.Fields(strings.Join(f.given.Modes, " ")))
	override(f, e, "runtime", "runtime", &e.Runtime, f.given.Runtime)
	override(f, e, "protect", "protect", &e.Protect, f.given.Protect)
	override(f, e, "max-segments", "max_segments", &e.MaxSegments, f.given.MaxSegments)
	override(f, e, "seed", "seed", &e.Seed, f.given.Seed)
	override(f, e, "repeat", "repeat", &e.Repeat, f.given.Repeat)
	override(f, e, "probe-rate", "probe_rate", &e.ProbeRate, f.given.ProbeRate)
	override(f, e, "clock", "clock", &e.Clock, f.given.Clock)
	override(f, e, "start", "start", &e.Start, f.given.Start)
	override(f, e, "time-scale", "time_scale", &e.TimeScale, f.given.TimeScale)
	override(f, e, "captures", "captures", &e.Captures, f.given.Captures)
	override(f, e, "frr-image", "frr_image", &e.FRRImage, f.given.FRRImage)
	if err := f.addDaemons(e, isDemo && !changed("mode") && !changed("mix")); err != nil {
		return err
	}
	return errors.Join(f.overrideMix(e), f.overrideTiming(e))
}

// addDaemons reads the drivers that the user has named. With asModes, they take the place of the demo's modes.
func (f *experimentFlags) addDaemons(e *experiments.Experiment, asModes bool) error {
	for _, file := range f.daemons {
		if err := e.AddDaemon(file); err != nil {
			return err
		}
	}
	if !asModes || f.daemons == nil {
		return nil
	}
	e.Name = e.Topologies[0].Name
	e.Description = ""
	e.Modes = nil
	for _, d := range e.Daemons {
		e.Modes = append(e.Modes, d.Name)
	}
	blameFlag(e, "modes", "daemon")
	return nil
}

func (f *experimentFlags) overrideMix(e *experiments.Experiment) error {
	mix := map[string][]string{}
	for _, setting := range f.mixes {
		driver, routers, _ := strings.Cut(setting, "=")
		if routers == "" {
			return fmt.Errorf("--mix %q: give a driver and its routers, as in --mix bird-ospf=IPLS,KSCY", setting)
		}
		mix[driver] = append(mix[driver], strings.Split(routers, ",")...)
	}
	override(f, e, "mix", "mix", &e.Mix, mix)
	return nil
}

func override[T any](f *experimentFlags, e *experiments.Experiment, flag, key string, field *T, value T) {
	if f.cmd.Flags().Changed(flag) {
		*field = value
		blameFlag(e, key, flag)
	}
}

// blameFlag makes errors about a key name the flag that replaced it, not the line in the file.
func blameFlag(e *experiments.Experiment, key, flag string) {
	maps.DeleteFunc(e.Origins, func(path, _ string) bool { return strings.HasPrefix(path, key+".") })
	e.Origins[key] = "--" + flag
}

func (f *experimentFlags) overrideTiming(e *experiments.Experiment) error {
	given := map[string][]string{}
	for _, setting := range f.timings {
		key, values, found := strings.Cut(setting, "=")
		if _, repeated := given[key]; !found || repeated || strings.Contains(values, "=") {
			return fmt.Errorf("--timing %q: give each key once, in a flag of its own, "+
				"as in --timing spf=10ms,50ms --timing lsp=2ms", setting)
		}
		given[key] = strings.Split(values, ",")
		blameFlag(e, "timing."+key, "timing")
	}
	if e.Timing.All == nil {
		e.Timing.All = map[string][]string{}
	}
	maps.Copy(e.Timing.All, given)
	return nil
}
