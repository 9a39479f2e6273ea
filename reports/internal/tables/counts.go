package tables

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"microloop/internal/routing"
	"microloop/reports/internal/compare"
)

// ownCounts returns a trial's counters and messages, as far as they are those of another module's mode.
func ownCounts(t *compare.Trial) (messages, counters map[string]int) {
	messages = maps.Clone(t.Control)
	maps.DeleteFunc(messages, func(kind string, _ int) bool { return slices.Contains(routing.ControlTypes, kind) })
	return messages, t.Counters
}

// counts shows what such modes have sent and counted, beside the control messages of every mode.
func counts(g *compare.Group) []Table {
	kinds := map[string]int{}
	names := map[string]int{}
	for _, series := range g.Series {
		for _, t := range series.Trials {
			messages, counters := ownCounts(t)
			maps.Copy(kinds, messages)
			maps.Copy(names, counters)
		}
	}
	if len(kinds)+len(names) == 0 {
		return nil
	}
	fields := []modeField{mode, meanOf("Control messages", "in all", func(t *compare.Trial) (int, bool) {
		return controlMessages(t.Trial), true
	})}
	for _, kind := range slices.Sorted(maps.Keys(kinds)) {
		sent := func(t *compare.Trial) (int, bool) { return t.Control[kind], true }
		fields = append(fields, meanOf("Control messages", compare.Printable(kind), sent))
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		fields = append(fields, meanOf("Counters", compare.Printable(name), func(t *compare.Trial) (int, bool) {
			count, isCounted := t.Counters[name]
			return count, isCounted
		}))
	}
	return []Table{build("Messages and counters on "+title(g), "Means over the valid trials.", g.Series, fields)}
}

func meanOf(name, part string, count func(*compare.Trial) (int, bool)) modeField {
	return number(name, part, func(s *compare.Series) string {
		sum, trials := 0, 0
		for _, t := range s.Trials {
			if n, isCounted := count(t); isCounted && t.Valid {
				sum += n
				trials++
			}
		}
		if trials == 0 {
			return absent
		}
		return strings.TrimSuffix(fmt.Sprintf("%.1f", float64(sum)/float64(trials)), ".0")
	})
}

// countFields lists them as "ask=12; yes=12", since the columns must be the same in every file.
func countFields(t *compare.Trial) []csvField {
	listed := func(counts map[string]int) (items []string) {
		for _, name := range slices.Sorted(maps.Keys(counts)) {
			items = append(items, fmt.Sprint(name, "=", counts[name]))
		}
		return items
	}
	messages, counters := ownCounts(t)
	return []csvField{text("own_messages", listed(messages)...), text("counters", listed(counters)...)}
}
