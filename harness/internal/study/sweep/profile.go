package sweep

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"microloop/harness/internal/trial"
	"microloop/internal/suggest"
	"microloop/internal/timing"
)

// The timing keys that are not times.
const (
	prefixesKey = "prefixes"
	presetKey   = "preset"
	backoffKey  = "backoff"
	runsKey     = "backoff_runs"
	orderKey    = "fib_order"
)

const (
	mostPrefixes  = 10_000_000
	mostRapidRuns = 1000
)

// TimingKeys lists the keys that an experiment can set for all routers.
func TimingKeys() []string {
	return slices.Concat(timing.Names, []string{prefixesKey, presetKey, backoffKey, runsKey, orderKey})
}

// profile is what timing keys say of a router.
type profile struct {
	ranges   timing.Ranges
	policy   timing.Policy
	prefixes int
	preset   int
}

func (p *profile) set(key, text string) (err error) {
	var n int
	switch key {
	case prefixesKey:
		p.prefixes, err = parseCount(key, text, 1, mostPrefixes)
	case runsKey:
		p.policy.RapidRuns, err = parseCount(key, text, 1, mostRapidRuns)
	case presetKey:
		p.preset, err = parseChoice(key, text, slices.Sorted(maps.Keys(presets)))
	case backoffKey:
		n, err = parseChoice(key, text, timing.Schemes)
		p.policy.Backoff = timing.Scheme(n)
	case orderKey:
		n, err = parseChoice(key, text, timing.Orders)
		p.policy.Order = timing.Order(n)
	default:
		err = setRange(&p.ranges, key, text)
	}
	return err
}

func parseCount(key, text string, least, most int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("%s is %q, and must be a whole number from %d to %d", key, text, least, most)
	}
	return n, nil
}

func parseChoice(key, text string, valid []string) (int, error) {
	return slices.Index(valid, strings.TrimSpace(text)), suggest.OneOf(key, strings.TrimSpace(text), valid...)
}

func setRange(ranges *timing.Ranges, name, text string) error {
	key := timing.KeyNamed(name)
	if key < 0 {
		return fmt.Errorf("there is no timing key %q%s", name, suggest.Hint(name, TimingKeys()))
	}
	if parameter, _ := trial.Modes().Parameter(name); parameter.Whole {
		n, err := parseCount(name, strings.TrimSpace(text), 0, int(timing.MostWhole))
		ranges[key] = timing.Fixed(time.Duration(n))
		return err
	}
	lowText, highText, isRange := strings.Cut(text, "..")
	if !isRange {
		highText = lowText
	}
	low, lowErr := parseTime(lowText)
	high, highErr := parseTime(highText)
	least, most := limits(key)
	switch {
	case cmp.Or(lowErr, highErr) != nil || strings.Contains(text, "..."):
		return fmt.Errorf("%s is %q; write a time with its unit, such as 20ms, or a range such as 20ms..30ms",
			name, text)
	case low > high:
		return fmt.Errorf("%s is %q; write the lower end of a range first", name, text)
	case low < least || high > most:
		return fmt.Errorf("%s is %q, and must be from %v to %v", name, text, least, most)
	}
	ranges[key] = timing.Range{Low: low, High: high}
	return nil
}

// parseTime allows a space before the unit, and nowhere else.
func parseTime(text string) (time.Duration, error) {
	words := strings.Fields(text)
	if len(words) == 2 && !strings.ContainsAny(words[1], "0123456789") {
		return time.ParseDuration(words[0] + words[1])
	}
	return time.ParseDuration(strings.TrimSpace(text))
}

func limits(key timing.Key) (least, most time.Duration) {
	switch key {
	case timing.Hello:
		return 10 * time.Millisecond, 20 * time.Second
	case timing.PerPrefix:
		return 0, time.Second
	}
	return 0, timing.Longest
}
