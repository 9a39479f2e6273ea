package plan

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"microloop/harness/internal/trial/scenario"
	"microloop/internal/spf"
)

func (p *planner) warnf(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(p.Warnings, text) {
		p.Warnings = append(p.Warnings, text)
	}
}

// Some quotes the first few of many names.
func Some(names []string) string {
	const shown = 5
	var quoted []string
	for _, name := range names[:min(shown, len(names))] {
		quoted = append(quoted, strconv.Quote(name))
	}
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-shown)
	}
	return strings.Join(quoted, ", ")
}

func (p *planner) listed(dests []spf.Dest) string {
	var names []string
	for _, dest := range dests {
		names = append(names, scenario.DestName(p.Topology, dest))
	}
	return Some(names)
}

func (p *planner) repeatLinksWarnings() {
	for _, arc := range p.Touched() {
		for _, warning := range p.now.link(arc).Warnings {
			p.warnf("%s", warning)
		}
	}
}

// warnOfMaxMetric finds an OSPF router that may advertise the maximum whatever its metrics are set to.
func (p *planner) warnOfMaxMetric() {
	if !p.Protocol.OSPF {
		return
	}
	for _, s := range p.Moves {
		isLower := func(a spf.Arc) bool { return p.now.inFile[a.ID] < OSPF.MaxMetric }
		if !slices.ContainsFunc(p.graph.Out(s.Router), isLower) {
			p.warnf("all links of %q have the maximum; if that is from max-metric, its steps do nothing, and "+
				"clearing it later can loop; enter its real metrics in a file, and plan router-up",
				p.now.name(s.Router))
		}
	}
}
