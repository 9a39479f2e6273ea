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
