// Package draft is what all readers and generators share: the network as its source gives it, and
// the rules that complete it.
//
// A bad value under a usual heading is refused, and so are two such columns that disagree. Other metric columns
// are all left out, with a warning, if one disagrees with another, has a gap or holds what is no metric. With
// no metric heading, the metrics come from "value", or from edge labels that are all numbers.
//
// The two directions of a link have their mean delay. Those of parallel links pair by name, interface or
// address, else by equal metrics, and else in the file's order with a warning. Opposite lines with different
// names or interfaces are parallel links, unless every line is such a one. A graph that does not say whether it
// is directed counts as directed if every edge has an opposite that agrees with it.
//
// The coordinates 0 0 mean unknown. If one lies off the Earth, they are a drawing's, and all are dropped.
package draft

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"microloop/internal/suggest"
)

// The limits of a network.
const (
	MaxRouters    = 100_000
	MaxLinks      = 500_000
	maxNameLength = 255
)

// Draft is what a reader has found. Every format ends in Finish, so that all fill gaps alike.
type Draft struct {
	File, Name string
	Options    Options
	Routers    []Router
	Edges      []Edge
	// These are as topologies.Topology documents them.
	Destinations           []Destination
	AllPrefixes            bool
	Protocol, Area, Family string
	MaxMetric              uint32
	Warnings               []string

	lans  []LAN
	index map[string]int
	// metrics has those read so far by their text, since a large network has few different ones.
	metrics map[string]*big.Rat
	// bareDelay and fullDelay are the first lines whose delays have no unit, and have one.
	bareDelay, fullDelay int
}

// Edge is a link as its file gives it. What the file leaves out is nil, or 0 for capacity.
type Edge struct {
	Line, From, To  int
	Metric, Reverse *big.Rat
	Delay           *time.Duration
	km              *float64
	capacity        float64
	Name            string
	SRLG            []string
	// Ends has the interface at From and that at To. It is nil if nothing is known of them.
	Ends  *[2]End
	Sense Sense
	Bearings
	lan string
}

// Bearings are what else a change of a link or LAN bears on. topologies.Link documents them.
type Bearings struct {
	Subnet           string
	AlsoIn, Warnings []string
}

// End is an interface.
type End struct{ Interface, Address string }

// End returns the edge's interface at From for 0, and at To for 1, to be filled in.
func (e *Edge) End(side int) *End {
	if e.Ends == nil {
		e.Ends = new([2]End)
	}
	return &e.Ends[side]
}

func (e Edge) ends() [2]End {
	if e.Ends == nil {
		return [2]End{}
	}
	return *e.Ends
}

// Position mirrors topologies.Position, since that package imports the readers.
type Position struct{ Lat, Lon float64 }

// Router mirrors topologies.Router.
type Router struct {
	Name               string
	Position           *Position
	Prefixes           int
	ISISTag            string
	Overloaded, Border bool
	Withdraws          string
}

// Link mirrors topologies.Link.
type Link struct {
	From, To                   int
	Metric, ReverseMetric      uint32
	Delay                      time.Duration
	Name                       string
	SRLG                       []string
	Capacity                   float64
	FromInterface, ToInterface string
	FromAddress, ToAddress     string
	LAN, Subnet                string
	AlsoIn, Warnings           []string
}

// New returns an empty draft. File names it in messages.
func New(file string, opts Options) *Draft {
	return &Draft{File: file, Options: opts, index: map[string]int{}, metrics: map[string]*big.Rat{}}
}

// NameAfter names the network after a file or folder, whose name may be in any encoding.
func (d *Draft) NameAfter(base string) { d.Name = norm.NFC.String(strings.ToValidUTF8(base, "?")) }

// Errorf names the file, and the line unless that is 0.
func (d *Draft) Errorf(line int, format string, args ...any) error {
	place := d.File
	if line > 0 {
		place = fmt.Sprintf("%s:%d", d.File, line)
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}

// Noticef tells the user what was assumed, renamed or dropped.
func (d *Draft) Noticef(format string, args ...any) {
	if d.Options.Notice != nil {
		d.Options.Notice(d.File + ": " + fmt.Sprintf(format, args...))
	}
}

// Warnf is Noticef for what can make a plan unsafe. The topology keeps it, and every plan repeats it.
func (d *Draft) Warnf(format string, args ...any) {
	d.Noticef(format, args...)
	d.Warn(fmt.Sprintf(format, args...))
}

// Warn only keeps a warning.
func (d *Draft) Warn(text string) { d.Warnings = AppendWarning(d.Warnings, text) }

// AppendWarning adds a text to a list, as one line, unless it is there.
func AppendWarning(warnings []string, text string) []string {
	text = strings.ToValidUTF8(text, "?")
	text = strings.Join(strings.FieldsFunc(text, isControl), " ")
	text = norm.NFC.String(text)
	if slices.Contains(warnings, text) {
		return warnings
	}
	return append(warnings, text)
}

// Place says where an edge is, in a format with lines or without.
func (d *Draft) Place(e Edge) string {
	if e.Line == 0 {
		return fmt.Sprintf("from %q to %q", d.Routers[e.From].Name, d.Routers[e.To].Name)
	}
	return fmt.Sprintf("on line %d", e.Line)
}

// Router returns the index of a router, which it adds if the name is new.
func (d *Draft) Router(line int, name string) (int, error) {
	if r, known := d.index[name]; known {
		return r, nil
	}
	if strings.TrimSpace(name) == "" {
		return 0, d.Errorf(line, "a router's name is empty")
	}
	if err := CheckName(name); err != nil {
		return 0, d.Errorf(line, "%w", err)
	}
	if len(d.Routers) == MaxRouters {
		return 0, d.Errorf(line, "there are more routers than the limit of %d", MaxRouters)
	}
	d.index[name] = len(d.Routers)
	d.Routers = append(d.Routers, Router{Name: name})
	return len(d.Routers) - 1, nil
}

// KnownRouter returns the index of a router that is there already.
func (d *Draft) KnownRouter(line int, name string) (int, error) {
	if r, known := d.index[name]; known {
		return r, nil
	}
	names := make([]string, len(d.Routers))
	for r, router := range d.Routers {
		names[r] = router.Name
	}
	return 0, d.Errorf(line, "there is no router %q%s", name, suggest.Hint(name, names))
}

// CheckName keeps out what could start a new line in a configuration, or steer a terminal.
func CheckName(name string) error {
	if utf8.RuneCountInString(name) > maxNameLength {
		return fmt.Errorf("the name %.20q... is longer than the limit of %d characters", name, maxNameLength)
	}
	if strings.ContainsFunc(name, isControl) {
		return fmt.Errorf("the name %q holds a line break or another control character", name)
	}
	return nil
}

func isControl(c rune) bool { return unicode.In(c, unicode.Cc, unicode.Zl, unicode.Zp) }

// Add appends an edge, within the limits.
func (d *Draft) Add(e Edge) error {
	if len(d.Edges) == 2*MaxLinks {
		return d.Errorf(e.Line, "there are more links than the limit of %d", MaxLinks)
	}
	ends := e.ends()
	names := []string{e.Name, ends[0].Interface, ends[1].Interface, ends[0].Address, ends[1].Address}
	for _, name := range append(names, e.SRLG...) {
		if err := CheckName(name); err != nil {
			return d.Errorf(e.Line, "%w", err)
		}
	}
	d.Edges = append(d.Edges, e)
	return nil
}

func (d *Draft) describe(e Edge) string {
	return fmt.Sprintf("the link from %q to %q", d.Routers[e.From].Name, d.Routers[e.To].Name)
}

// Finish returns the links, with every metric and delay settled.
func (d *Draft) Finish() ([]Link, error) {
	d.dropSelfLoops()
	if err := d.pairDirections(); err != nil {
		return nil, err
	}
	if err := d.wireLANs(); err != nil {
		return nil, err
	}
	if err := d.checkDestinations(); err != nil {
		return nil, err
	}
	if len(d.Edges) == 0 {
		return nil, d.Errorf(0, "there is no link; the simplest topology has lines of `from to metric`")
	}
	if len(d.Edges) > MaxLinks {
		return nil, d.Errorf(0, "there are more links than the limit of %d", MaxLinks)
	}
	if err := CheckName(d.Name); err != nil {
		return nil, d.Errorf(0, "%w", err)
	}
	links := make([]Link, len(d.Edges))
	for k, e := range d.Edges {
		links[k] = e.link()
	}
	if err := d.setMetrics(links); err != nil {
		return nil, err
	}
	if err := d.setDelays(links); err != nil {
		return nil, err
	}
	evenOutLANs(links)
	return links, nil
}

// link returns all of the edge but its metrics and delay.
func (e Edge) link() Link {
	ends := e.ends()
	return Link{
		From:          e.From,
		To:            e.To,
		Name:          e.Name,
		SRLG:          e.SRLG,
		Capacity:      e.capacity,
		FromInterface: ends[0].Interface,
		ToInterface:   ends[1].Interface,
		FromAddress:   ends[0].Address,
		ToAddress:     ends[1].Address,
		LAN:           e.lan,
		Subnet:        e.Subnet,
		AlsoIn:        e.AlsoIn,
		Warnings:      e.Warnings,
	}
}

// Some lists the first few of many things in a notice.
func Some(items []string) string {
	const shown = 5
	if len(items) <= shown {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], ", "), len(items)-shown)
}
