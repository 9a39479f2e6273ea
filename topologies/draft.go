package topologies

import (
	"fmt"
	"math/big"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// The limits of a network.
const (
	maxRouters    = 100_000
	maxLinks      = 500_000
	maxNameLength = 255
)

// draft is what a reader has found. Every format ends in finish, so that all fill gaps alike.
type draft struct {
	file, name string
	opts       Options
	routers    []Router
	index      map[string]int
	edges      []edge
	// bareDelay and fullDelay are the first lines whose delays have no unit, and have one.
	bareDelay, fullDelay int
}

// edge is a link as its file gives it. What the file leaves out is nil, or 0 for capacity.
type edge struct {
	line            int
	from, to        int
	metric, reverse *big.Rat
	delay           *time.Duration
	km              *float64
	capacity        float64
	name            string
	srlg            []string
	// oneWay marks an edge that gives only its own direction if the opposite one is listed too.
	oneWay bool
}

func newDraft(file string, opts Options) *draft {
	return &draft{file: file, opts: opts, index: map[string]int{}}
}

// nameAfter names the network after a file or folder, whose name may be in any encoding.
func (d *draft) nameAfter(base string) { d.name = norm.NFC.String(strings.ToValidUTF8(base, "?")) }

func (d *draft) errorf(line int, format string, args ...any) error {
	place := d.file
	if line > 0 {
		place = fmt.Sprintf("%s:%d", d.file, line)
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}

func (d *draft) noticef(format string, args ...any) {
	if d.opts.Notice != nil {
		d.opts.Notice(d.file + ": " + fmt.Sprintf(format, args...))
	}
}

// router returns the index of a router, which it adds if the name is new.
func (d *draft) router(line int, name string) (int, error) {
	if r, known := d.index[name]; known {
		return r, nil
	}
	if strings.TrimSpace(name) == "" {
		return 0, d.errorf(line, "a router's name is empty")
	}
	if err := checkName(name); err != nil {
		return 0, d.errorf(line, "%w", err)
	}
	if len(d.routers) == maxRouters {
		return 0, d.errorf(line, "there are more routers than the limit of %d", maxRouters)
	}
	d.index[name] = len(d.routers)
	d.routers = append(d.routers, Router{Name: name})
	return len(d.routers) - 1, nil
}

// checkName keeps out what could start a new line in a configuration, or steer a terminal.
func checkName(name string) error {
	if utf8.RuneCountInString(name) > maxNameLength {
		return fmt.Errorf("the name %.20q... is longer than the limit of %d characters", name, maxNameLength)
	}
	if strings.ContainsFunc(name, isControl) {
		return fmt.Errorf("the name %q holds a line break or another control character", name)
	}
	return nil
}

func isControl(c rune) bool { return unicode.In(c, unicode.Cc, unicode.Zl, unicode.Zp) }

func (d *draft) add(e edge) error {
	if len(d.edges) == 2*maxLinks {
		return d.errorf(e.line, "there are more links than the limit of %d", maxLinks)
	}
	for _, name := range append([]string{e.name}, e.srlg...) {
		if err := checkName(name); err != nil {
			return d.errorf(e.line, "%w", err)
		}
	}
	d.edges = append(d.edges, e)
	return nil
}

func (d *draft) describe(e edge) string {
	return fmt.Sprintf("the link from %q to %q", d.routers[e.from].Name, d.routers[e.to].Name)
}

func (d *draft) finish() (*Topology, error) {
	d.dropSelfLoops()
	d.pairDirections()
	if len(d.edges) == 0 {
		return nil, d.errorf(0, "there is no link; the simplest topology has lines of `from to metric`")
	}
	if len(d.edges) > maxLinks {
		return nil, d.errorf(0, "there are more links than the limit of %d", maxLinks)
	}
	if err := checkName(d.name); err != nil {
		return nil, d.errorf(0, "%w", err)
	}
	t := &Topology{Name: d.name, Routers: d.routers, Links: make([]Link, len(d.edges))}
	for k, e := range d.edges {
		t.Links[k] = Link{From: e.from, To: e.to, Name: e.name, SRLG: e.srlg}
	}
	if err := d.setMetrics(t.Links); err != nil {
		return nil, err
	}
	return t, d.setDelays(t.Links)
}

// some lists the first few of many things in a notice.
func some(items []string) string {
	const shown = 5
	if len(items) <= shown {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], ", "), len(items)-shown)
}
