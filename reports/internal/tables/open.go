package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"microloop/experiments"
	"microloop/reports/internal/compare"
)

// Events lists those of a lab that stayed up, in their order.
func Events(s *compare.Comparison) []Table {
	trials := slices.DeleteFunc(slices.Clone(s.Trials), func(t *compare.Trial) bool { return t.OwnPackets == nil })
	if len(trials) == 0 {
		return nil
	}
	time := func(name string, value func(*compare.Trial) float64) field[*compare.Trial] {
		return number("Time (ms)", name, func(t *compare.Trial) string { return fmt.Sprintf("%.1f", value(t)) })
	}
	fields := []field[*compare.Trial]{
		number("Trial", "", func(t *compare.Trial) string { return strconv.Itoa(t.Index) }),
		words("Event", func(t *compare.Trial) string { return t.Scenario }),
		time("convergence", func(t *compare.Trial) float64 { return t.ConvergenceMS }),
		time("loops", func(t *compare.Trial) float64 { return t.LoopMS }),
		time("disruption", func(t *compare.Trial) float64 { return t.DisruptionMS }),
		number("Own packets", "sent", func(t *compare.Trial) string { return strconv.Itoa(t.OwnPackets.Sent) }),
		number("Own packets", "looped", func(t *compare.Trial) string { return strconv.Itoa(t.OwnPackets.Looped) }),
		words("Where most looped", whereMostLooped),
		words("Valid", func(t *compare.Trial) string { return map[bool]string{true: "yes", false: "no"}[t.Valid] }),
	}
	const note = "Each event found the network as those before it had left it. Own packets are the user's."
	table := build("Events of the lab", note, trials, fields)
	table.Name = "events"
	return []Table{table}
}

func whereMostLooped(t *compare.Trial) string {
	if len(t.OwnPackets.Loops) == 0 {
		return absent
	}
	loop := t.OwnPackets.Loops[0]
	return strings.Join(loop.Routers, ", ") + " toward " + loop.Destination
}

func ownFields(t *compare.Trial) []csvField {
	own := cmp.Or(t.OwnPackets, &experiments.OwnPackets{})
	return onlyIf(t.OwnPackets != nil,
		whole("own_packets_sent", own.Sent),
		whole("own_packets_shed", own.Shed),
		whole("own_packets_looped", own.Looped))
}
