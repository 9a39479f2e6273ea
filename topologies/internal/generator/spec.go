// Package generator builds networks from specs such as "grid:rows=3,columns=4".
//
// isp scatters points of presence of uneven size over a continent, by default one for every twelve routers.
// Each has two core routers, 5 apart, and access routers linked to both at 10. A ring joins the cores, so that
// no link is a bridge. Between points the metric is the distance in kilometres.
package generator

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"microloop/internal/spf"
	"microloop/internal/suggest"
	"microloop/topologies/internal/draft"
)

// generators maps each kind of network to what builds it.
var generators = map[string]func(*generator){
	"ring": (*generator).ring, "grid": (*generator).grid, "fat-tree": (*generator).fatTree,
	"random": (*generator).random, "isp": (*generator).isp,
}

// Kinds lists the kinds of network.
func Kinds() []string { return slices.Sorted(maps.Keys(generators)) }

// IsSpec reports whether a name starts with a kind and a colon.
func IsSpec(name string) bool {
	kind, _, found := strings.Cut(name, ":")
	return found && generators[kind] != nil
}

// generator keeps the first error, and goes on with valid values.
type generator struct {
	*draft.Draft
	given  map[string]string
	known  []string
	err    error
	source *rand.Rand
	linked map[[2]int]bool

	lowMetric, highMetric int
	asymmetric            bool
	delay                 *time.Duration
}

// Generate builds the network of a name for which IsSpec holds.
func Generate(spec string, opts draft.Options) (*draft.Draft, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	g := generator{Draft: draft.New(spec, opts), given: map[string]string{}, linked: map[[2]int]bool{}}
	g.Name = spec
	kind, settings, _ := strings.Cut(spec, ":")
	for setting := range strings.FieldsFuncSeq(settings, func(c rune) bool { return c == ',' }) {
		key, value, found := strings.Cut(strings.TrimSpace(setting), "=")
		if _, repeated := g.given[key]; !found || repeated {
			return nil, g.Errorf(0, "%q must be key=value, with each key once", setting)
		}
		g.given[key] = value
	}
	seed := g.whole("seed", 1, 0, math.MaxInt32)
	g.source = rand.New(rand.NewPCG(uint64(seed), 0))
	generators[kind](&g)
	for _, key := range slices.Sorted(maps.Keys(g.given)) {
		if !slices.Contains(g.known, key) {
			return nil, g.Errorf(0, "unknown key %q; %s takes %s%s",
				key, kind, strings.Join(g.known, ", "), suggest.Hint(key, g.known))
		}
	}
	return g.Draft, g.err
}

func (g *generator) fail(format string, args ...any) {
	if g.err == nil {
		g.err = g.Errorf(0, format, args...)
	}
}

func (g *generator) setting(key, fallback string) string {
	g.known = append(g.known, key)
	if value, ok := g.given[key]; ok {
		return value
	}
	return fallback
}

func (g *generator) whole(key string, fallback, low, high int) int {
	text := g.setting(key, strconv.Itoa(max(low, min(fallback, high))))
	n, err := strconv.Atoi(text)
	if err != nil || n < low || n > high {
		g.fail("%s is a whole number from %d to %d here, not %q", key, low, high, text)
		return low
	}
	return n
}

// readLinkSettings reads the keys of the generators whose routers have no place.
func (g *generator) readLinkSettings(metrics string) {
	metrics = g.setting("metrics", metrics)
	lowText, highText, isRange := strings.Cut(metrics, "..")
	if !isRange {
		highText = lowText
	}
	low, lowErr := strconv.Atoi(lowText)
	high, highErr := strconv.Atoi(highText)
	isInRange := 1 <= low && low <= high && high < int(spf.Drained)
	if lowErr != nil || highErr != nil || !isInRange {
		g.fail("metrics is a number or a range such as 1..5, within 1..%d, not %q", spf.Drained-1, metrics)
		low = 1
		high = 1
	}
	g.lowMetric = low
	g.highMetric = high
	var err error
	if g.asymmetric, err = strconv.ParseBool(g.setting("asymmetric", "false")); err != nil {
		g.fail("asymmetric is true or false")
	}
	if g.delay, err = draft.ParseDelay(g.setting("delay", "1ms"), ""); err != nil {
		g.fail("%w", err)
	}
}

func (g *generator) addRouter(format string, args ...any) int {
	g.Routers = append(g.Routers, draft.Router{Name: fmt.Sprintf(format, args...)})
	return len(g.Routers) - 1
}

// claim reports whether a and b are two routers not yet linked, and marks them as linked.
func (g *generator) claim(a, b int) bool {
	pair := [2]int{min(a, b), max(a, b)}
	if a == b || g.linked[pair] {
		return false
	}
	g.linked[pair] = true
	return true
}

// link draws both metrics in any case, so that asymmetric=true changes nothing but the way back.
func (g *generator) link(a, b int) {
	if !g.claim(a, b) {
		return
	}
	draw := func() *big.Rat {
		metric := g.lowMetric + g.source.IntN(g.highMetric-g.lowMetric+1)
		return big.NewRat(int64(metric), 1)
	}
	e := draft.Edge{From: a, To: b, Metric: draw(), Reverse: draw(), Delay: g.delay}
	if !g.asymmetric {
		e.Reverse = nil
	}
	g.Edges = append(g.Edges, e)
}
