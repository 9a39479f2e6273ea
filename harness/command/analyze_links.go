package command

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"

	"microloop/harness/internal/advice/analysis"
	"microloop/internal/display"
	"microloop/internal/event"
	"microloop/topologies"
)

type linkReport struct {
	Topology string           `json:"topology"`
	Links    []linkRow        `json:"links,omitempty"`
	Summary  analysis.Summary `json:"summary"`
}

type linkRow struct {
	From                 string   `json:"from"`
	To                   string   `json:"to"`
	Metric               uint32   `json:"metric"`
	AffectedDestinations int      `json:"affected_destinations"`
	LoopDestinations     int      `json:"loop_destinations"`
	IntermediateMetrics  int      `json:"intermediate_metrics"`
	HeadRank             int      `json:"head_rank"`
	PossibleLoops        int      `json:"possible_loops"`
	Nth                  int      `json:"nth,omitempty"`
	Sequence             []uint32 `json:"sequence"`
	Segments             int      `json:"sr_segments"`
	// LoopShared names the shared destinations that can loop, and LeftOut the link's own subnet.
	LoopShared []string `json:"loop_shared_destinations,omitempty"`
	LeftOut    string   `json:"left_out,omitempty"`
}

func linkRows(t *topologies.Topology, links []analysis.Link) []linkRow {
	rows := make([]linkRow, len(links))
	ends := newFarEnds(t)
	for i, l := range links {
		to, nth := ends.of(l.Arc)
		rows[i] = linkRow{
			From:                 t.Routers[l.Arc.From].Name,
			To:                   to,
			Metric:               l.Arc.Metric,
			AffectedDestinations: l.AffectedDestinations,
			LoopDestinations:     l.LoopDestinations,
			IntermediateMetrics:  len(l.Intermediate),
			HeadRank:             l.HeadRank,
			PossibleLoops:        l.PossibleLoops,
			Nth:                  nth,
			Sequence:             append([]uint32{}, l.Intermediate...),
			Segments:             l.Segments,
			LoopShared:           namesOfDests(t, l.LoopShared),
			LeftOut:              t.Links[l.Arc.ID.Link()].Subnet,
		}
	}
	return rows
}

func (r linkRow) cells(from, to string) []string {
	return []string{
		from,
		to,
		strconv.Itoa(int(r.Metric)),
		strconv.Itoa(r.AffectedDestinations),
		strconv.Itoa(r.LoopDestinations),
		strconv.Itoa(r.IntermediateMetrics),
		strconv.Itoa(r.HeadRank),
		strconv.Itoa(r.PossibleLoops),
	}
}

func (r linkReport) print(w io.Writer, format string) error {
	switch format {
	case "json":
		return printIndented(w, r)
	case "csv":
		return r.printCSV(w)
	}
	return display.Show(w, r.printTable)
}

func (r linkReport) printCSV(w io.Writer) error {
	header := []string{
		"from", "to", "metric", "affected_destinations", "loop_destinations",
		"intermediate_metrics", "head_rank", "possible_loops", "nth", "sr_segments",
	}
	hasShared := r.Summary.SharedDestinations > 0
	if hasShared {
		header = append(header, "loop_shared_destinations", "left_out")
	}
	rows := [][]string{header}
	for _, l := range r.Links {
		row := l.cells(display.Cell(l.From), display.Cell(l.To))
		row = append(row, strconv.Itoa(max(1, l.Nth)), strconv.Itoa(l.Segments))
		if hasShared {
			row = append(row, display.Cell(event.Join(l.LoopShared...)), display.Cell(l.LeftOut))
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func (r linkReport) printTable(w io.Writer) error {
	var rows [][]string
	for _, l := range r.Links {
		row := l.cells(l.From, withNth(l.To, l.Nth))
		row = append(row, strconv.Itoa(l.Segments))
		rows = append(rows, row)
	}
	if rows != nil {
		header := []string{
			"from", "to", "metric", "affected\ndestinations", "loop\ndestinations",
			"intermediate\nmetrics", "head\nrank", "possible\nloops", "sr\nsegments",
		}
		if err := printGrid(w, "llrrrrrrr", header, rows); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	return printSummary(w, r.Topology, r.Summary)
}
