package tables

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"slices"
	"strconv"
	"strings"

	"microloop/experiments"
	"microloop/internal/display"
	"microloop/reports/internal/compare"
)

type csvField struct {
	name, value string
}

// csvRow names each field as results.json does, with _ between the levels. New ones go at the end.
func csvRow(run string, t *compare.Trial) []csvField {
	return slices.Concat(
		identity(run, t.Trial),
		[]csvField{
			text("problems", t.Problems...),
			text("fallback", t.Fallback),
			text("remarks", t.Remarks...),
			exact("convergence_ms", t.ConvergenceMS),
			exact("loop_ms", t.LoopMS),
			whole("loops", len(t.Loops)),
			exact("disruption_ms", t.DisruptionMS),
			whole("affected_pairs", t.AffectedPairs),
		},
		onlyIf(t.AffectedPairs > 0, exact("mean_disruption_ms", t.MeanDisruptionMS)),
		onlyIf(t.HasRatios(),
			exact("ratios_delivery", t.Ratios.Delivery),
			exact("ratios_drop", t.Ratios.Drop),
			exact("ratios_loop", t.Ratios.Loop)),
		probeCounts(t.Packets),
		onlyIf(t.Packets.Sent > 0,
			exact("added_delay_ms", t.AddedDelayMS),
			exact("peak_load_peak_per_second", t.PeakLoad.PeakPerSecond),
			exact("peak_load_normal_per_second", t.PeakLoad.NormalPerSecond)),
		[]csvField{
			whole("cut_off_pairs", t.CutOff.Pairs),
			exact("cut_off_loop_ms", t.CutOff.LoopMS),
			whole("control", controlMessages(t.Trial)),
			whole("fib_writes", t.FIBWrites),
			whole("updated_routers", t.UpdatedRouters),
			whole("shortcuts", t.Shortcuts),
			whole("max_rank", t.MaxRank),
			whole("metric_steps", t.MetricSteps),
		},
		lateness(t.Lateness),
		[]csvField{
			exact("time_scale", t.TimeScale),
			whole("retries", len(t.Retries)),
			text("capture", t.Capture),
			text("kind", t.Kind),
			optional("pair_ms_loop", t.PairMS.Loop),
			optional("pair_ms_discard", t.PairMS.Discard),
			optional("pair_ms_drop", t.PairMS.Drop),
		},
		probeTimes(t.Packets),
		onlyIf(len(t.Phases) > 0, whole("phases", len(t.Phases))),
		[]csvField{text("clock", t.Clock), optional("lateness_daemon_max_ms", t.Lateness.DaemonMaxMS)},
		trafficFields(t),
		[]csvField{text("guarantee", t.Guarantee), text("guarantee_reason", t.GuaranteeReason)},
		overloadFields(t),
		[]csvField{text("daemon", t.Daemon.Name), text("daemon_version", t.Daemon.Version)},
		countFields(t),
		ownFields(t),
		[]csvField{optional("segments", t.Segments), optional("extra_entries", t.ExtraEntries)},
	)
}

func identity(run string, t *experiments.Trial) []csvField {
	return []csvField{
		text("run", run),
		whole("index", t.Index),
		text("topology", t.Topology),
		text("scenario", t.Scenario),
		text("mode", t.Mode),
		text("runtime", t.Runtime),
		whole("repeat", t.Repeat),
		text("variant", t.Variant),
		truth("valid", t.Valid),
	}
}

func probeCounts(p experiments.Packets) []csvField {
	fates := onlyIf(p.Sent > 0,
		whole("packets_delivered", p.Delivered),
		whole("packets_lost", p.Lost),
		whole("packets_lost_by_ttl", p.LostBy.TTL),
		whole("packets_lost_by_dead_link", p.LostBy.DeadLink),
		whole("packets_lost_by_discard", p.LostBy.Discard),
		whole("packets_lost_by_no_route", p.LostBy.NoRoute),
		exact("packets_last_loss_ms", p.LastLossMS),
		whole("packets_looped", p.Looped),
		whole("packets_turned_back", p.TurnedBack),
		whole("packets_reordered", p.Reordered),
		whole("packets_unexplained", p.Unexplained))
	return append([]csvField{whole("packets_sent", p.Sent)}, fates...)
}

func probeTimes(p experiments.Packets) []csvField {
	return []csvField{
		optional("packets_outage_ms", p.OutageMS),
		optional("packets_impaired_ms", p.ImpairedMS),
		optional("packets_resolution_ms", p.ResolutionMS),
		optional("packets_witnessed_share", p.WitnessedShare),
	}
}

func lateness(late experiments.Lateness) []csvField {
	return []csvField{
		exact("lateness_wire_p99_ms", late.WireP99MS),
		exact("lateness_wire_max_ms", late.WireMaxMS),
		exact("lateness_timer_p99_ms", late.TimerP99MS),
		exact("lateness_timer_max_ms", late.TimerMaxMS),
	}
}

// CSV returns the files by name. They cover every trial, valid or not, with nothing rounded.
func CSV(s *compare.Comparison) (map[string][]byte, error) {
	files := map[string][]byte{}
	for name, encode := range map[string]func(*compare.Comparison) ([]byte, error){
		"trials.csv":   trialsCSV,
		"watched.csv":  watchedCSV,
		"phases.csv":   phasesCSV,
		"attempts.csv": attemptsCSV,
		"loads.csv":    loadsCSV,
	} {
		var err error
		if files[name], err = encode(s); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func trialsCSV(s *compare.Comparison) ([]byte, error) {
	var rows [][]csvField
	for _, t := range s.Trials {
		rows = append(rows, csvRow(runName(t), t))
	}
	return encodeCSV(csvRow("", &compare.Trial{Trial: &experiments.Trial{}}), rows)
}

func runName(t *compare.Trial) string {
	return cmp.Or(t.Series.Run.Label, t.Series.Run.Experiment.Name)
}

// encodeCSV takes the header from a blank row, so that a file without rows has one too.
func encodeCSV(blank []csvField, rows [][]csvField) ([]byte, error) {
	records := make([][]string, len(rows)+1)
	for column, f := range blank {
		records[0] = append(records[0], f.name)
		for i, row := range rows {
			records[i+1] = append(records[i+1], row[column].value)
		}
	}
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(records)
	return out.Bytes(), err
}

// onlyIf empties the cells of what was not measured, since a 0 would enter the reader's statistics.
func onlyIf(measured bool, fields ...csvField) []csvField {
	if !measured {
		for i := range fields {
			fields[i].value = ""
		}
	}
	return fields
}

func optional(name string, o experiments.Optional) csvField {
	return onlyIf(o.Measured, exact(name, o.Value))[0]
}

func text(name string, values ...string) csvField {
	return csvField{name, display.Cell(compare.Printable(strings.Join(values, "; ")))}
}

func truth(name string, b bool) csvField { return csvField{name, strconv.FormatBool(b)} }

func whole(name string, n int) csvField { return csvField{name, strconv.Itoa(n)} }

func exact(name string, v float64) csvField {
	return csvField{name, strconv.FormatFloat(v, 'f', -1, 64)}
}

func controlMessages(t *experiments.Trial) int {
	var total int
	for _, n := range t.Control {
		total += n
	}
	return total
}
