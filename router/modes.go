package router

import (
	"slices"

	"microloop/internal/routing"
	"microloop/internal/timing"
	"microloop/router/internal/modekit"
	"microloop/router/internal/modes/increments"
	"microloop/router/internal/modes/lisf"
	"microloop/router/internal/modes/localdelay"
	"microloop/router/internal/modes/ofib"
	"microloop/router/internal/modes/plsn"
	"microloop/router/internal/modes/safeguard"
	"microloop/router/internal/modes/sr"
	"microloop/router/internal/repairs/alternate"
	"microloop/router/internal/repairs/fifr"
	"microloop/router/internal/repairs/tunnel"
	"microloop/router/internal/speaker"
)

// modes has a line for each package of modes.
var modes = slices.Concat(
	modekit.Modes,
	ofib.Modes,
	lisf.Modes,
	increments.Modes,
	localdelay.Modes,
	plsn.Modes,
	sr.Modes,
	safeguard.Modes,
)

// Modes lists the modes that the speaker runs.
func Modes() []string {
	names := make([]string, len(modes))
	for i, m := range modes {
		names[i] = m.Name
	}
	return names
}

// Descriptions returns what each of the speaker's modes says of itself. The caller must not change them.
func Descriptions() routing.Modes { return descriptions }

var descriptions = describe()

func describe() (all routing.Modes) {
	for _, m := range modes {
		m.Keys = slices.Concat(speaker.Keys, m.Keys)
		for _, parameter := range m.Parameters {
			m.Keys = append(m.Keys, timing.KeyNamed(parameter.Name))
		}
		all = append(all, m.Mode)
	}
	return all
}

// failedLinks is how many links' repairs are kept, which is enough for most routers' failures.
const failedLinks = 64

// catalogue returns the modes and repairs for speakers that share their work on so many views.
func catalogue(views int) speaker.Catalogue {
	return speaker.Catalogue{
		// Experiments have checked the names, so an unknown one is a bug.
		Mode: func(name string) modekit.Factory { return modes[slices.Index(Modes(), name)].New },
		Repairs: map[string]modekit.RepairFactory{
			routing.ECMP.Name:      alternate.New(alternate.ECMP, failedLinks),
			routing.LFA.Name:       alternate.New(alternate.LFA, failedLinks),
			routing.RemoteLFA.Name: alternate.New(alternate.RemoteLFA, failedLinks),
			routing.TILFA.Name:     alternate.New(alternate.TILFA, failedLinks),
			routing.FIFR.Name:      fifr.New(min(views, 8), failedLinks),
			routing.Tunnel.Name:    tunnel.New(views),
		},
	}
}
