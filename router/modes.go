package router

import (
	"slices"

	"microloop/router/internal/increments"
	"microloop/router/internal/lisf"
	"microloop/router/internal/localdelay"
	"microloop/router/internal/mode"
	"microloop/router/internal/ofib"
	"microloop/router/internal/plsn"
)

type namedMode struct {
	name    string
	factory mode.Factory
}

// modes is the one place where a mode gets its name.
var modes = []namedMode{
	{"plain", mode.NewPlain},
	{"ofib", ofib.New(ofib.Options{Completions: true})},
	{"ofib-timers", ofib.New(ofib.Options{})},
	{"ofib-shortcut", ofib.New(ofib.Options{Completions: true, Shortcut: ofib.WholeFIB})},
	{"ofib-shortcut-dest", ofib.New(ofib.Options{Completions: true, Shortcut: ofib.PerDestination})},
	{"lisf-pipo", lisf.New(lisf.PIPO)},
	{"lisf-cycl", lisf.New(lisf.CYCL)},
	{"lisf-nofp", lisf.New(lisf.NOFP)},
	{"lisf-unin", lisf.New(lisf.UNIN)},
	{"increments", increments.New},
	{"local-delay", localdelay.New},
	{"plsn", plsn.New},
}

// Modes lists the modes that the speaker runs.
func Modes() []string {
	names := make([]string, len(modes))
	for i, m := range modes {
		names[i] = m.name
	}
	return names
}

// factory finds a mode. Experiments have checked the name, so an unknown one is a bug.
func factory(name string) mode.Factory { return modes[slices.Index(Modes(), name)].factory }
