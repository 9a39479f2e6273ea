package command

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"microloop/harness/internal/advice/coverage"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/display"
	"microloop/internal/spf"
)

// mostReasons is how many routes without an LFA the table explains, unless the user has narrowed them down.
const mostReasons = 40

func (r *coverageReport) printTable(w io.Writer) error {
	routers, total := r.tallies()
	if total.Routes == 0 {
		_, err := fmt.Fprintln(w, "There is no such route.")
		return err
	}
	const subject = "the routes (a router, a link to a next hop and a destination)"
	fmt.Fprintf(w, "%s: %s that are protected against their link's failure.\n", printable(r.topology.Name), subject)
	var rows [][]string
	for _, t := range append(routers, routerTally{"in all", total}) {
		row := []string{t.Router, strconv.Itoa(t.Routes)}
		for _, protected := range []int{t.ECMP, t.LFA, t.RemoteLFA, t.TILFA} {
			percent := 100 * float64(protected) / float64(t.Routes)
			row = append(row, fmt.Sprintf("%d (%s)", protected, percentText(percent)))
		}
		rows = append(rows, append(row, strconv.Itoa(t.MostSegments)))
	}
	header := []string{"router", "routes", "ecmp", "lfa", "remote-lfa", "ti-lfa", "most\nsegments"}
	if err := printGrid(w, "lrrrrrr", header, rows); err != nil {
		return err
	}
	return r.printReasons(w, total.Routes-total.LFA)
}

func (r *coverageReport) printReasons(w io.Writer, lacking int) error {
	if lacking > 0 {
		fmt.Fprintln(w, "\nRoutes without an LFA, where d is the cost of a shortest path and w a link's metric:")
	}
	narrowed := r.router != spf.NoRouter || r.dest != spf.NoDest
	shown := 0
	for route := range r.routes {
		if route.LFA {
			continue
		}
		if shown == mostReasons && !narrowed {
			const more = "There are %d more; --router, --destination and --format csv show them.\n"
			_, err := fmt.Fprintf(w, more, lacking-shown)
			return err
		}
		if _, err := fmt.Fprintln(w, r.explanation(route)); err != nil {
			return err
		}
		shown++
	}
	return nil
}

// explanation names a route, and gives its reasons on the lines below.
func (r *coverageReport) explanation(route coveredRoute) string {
	nextHop := withNth(r.ends.of(route.arc))
	dest := scenario.DestName(r.topology, route.Dest)
	lines := []string{printable(fmt.Sprintf("%s to %s by %s", r.name(route.arc.From), dest, nextHop))}
	for _, reason := range route.why(route.Route) {
		lines = append(lines, printable(reason))
	}
	return strings.Join(lines, "\n  ")
}

// printCSV quotes each name once, since a large network has as many rows as pairs of routers.
func (r *coverageReport) printCSV(w io.Writer) error {
	names := scenario.DestNames(r.topology)
	for i, name := range names {
		names[i] = csvField(display.Cell(name))
	}
	out := bufio.NewWriterSize(w, 1<<16)
	fmt.Fprintln(out, "router,next_hop,destination,lfa,remote_lfa,ti_lfa_segments,ecmp,lfa_avoids_router,nth,reasons")
	for route := range r.routes {
		segments := ""
		row := out.AvailableBuffer()
		if route.Segments != coverage.NoRepair {
			segments = strconv.Itoa(int(route.Segments))
		}
		nextHop, nth := r.ends.of(route.arc)
		if nextHop == r.name(route.arc.To) {
			nextHop = names[route.arc.To]
		} else {
			nextHop = csvField(nextHop)
		}
		fields := [...]string{
			names[route.arc.From],
			nextHop,
			names[route.Dest],
			strconv.FormatBool(route.LFA),
			strconv.FormatBool(route.RemoteLFA),
			segments,
			strconv.FormatBool(route.ECMP),
			strconv.FormatBool(route.AvoidsRouter),
			strconv.Itoa(max(1, nth)),
		}
		for _, field := range fields {
			row = append(row, field...)
			row = append(row, ',')
		}
		reasons := strings.Join(route.why(route.Route), "; ")
		row = append(row, csvField(reasons)...)
		row = append(row, '\n')
		_, _ = out.Write(row) // Flush returns any error.
	}
	return out.Flush()
}

func csvField(text string) string {
	if !strings.ContainsAny(text, ",\"\r\n") && !strings.HasPrefix(text, " ") {
		return text
	}
	return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
}

type coverageJSON struct {
	Topology string         `json:"topology"`
	Total    coverage.Tally `json:"total"`
	Routers  []routerTally  `json:"routers"`
	Routes   []routeJSON    `json:"routes"`
}

type routeJSON struct {
	Router       string   `json:"router"`
	NextHop      string   `json:"next_hop"`
	Destination  string   `json:"destination"`
	LFA          bool     `json:"lfa"`
	RemoteLFA    bool     `json:"remote_lfa"`
	Segments     *int16   `json:"ti_lfa_segments"`
	ECMP         bool     `json:"ecmp"`
	AvoidsRouter bool     `json:"lfa_avoids_router"`
	Nth          int      `json:"nth,omitempty"`
	Reasons      []string `json:"reasons,omitempty"`
}

func (r *coverageReport) printJSON(w io.Writer) error {
	report := coverageJSON{Topology: r.topology.Name, Routes: []routeJSON{}}
	report.Routers, report.Total = r.tallies()
	for route := range r.routes {
		nextHop, nth := r.ends.of(route.arc)
		row := routeJSON{
			Router:       r.name(route.arc.From),
			NextHop:      nextHop,
			Destination:  scenario.DestName(r.topology, route.Dest),
			LFA:          route.LFA,
			RemoteLFA:    route.RemoteLFA,
			ECMP:         route.ECMP,
			AvoidsRouter: route.AvoidsRouter,
			Nth:          nth,
			Reasons:      route.why(route.Route),
		}
		if route.Segments != coverage.NoRepair {
			row.Segments = new(route.Segments)
		}
		report.Routes = append(report.Routes, row)
	}
	return printIndented(w, report)
}
