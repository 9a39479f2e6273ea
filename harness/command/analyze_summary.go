package command

import (
	"fmt"
	"io"
	"strconv"

	"microloop/harness/internal/advice/analysis"
)

func printSummary(w io.Writer, name string, s analysis.Summary) error {
	looping := s.DirectedLinks - s.Distribution[0].Links
	fmt.Fprintf(w, "%s: %d routers, %d directed links, of which %d can loop when shut down. ",
		printable(name), s.Routers, s.DirectedLinks, looping)
	fmt.Fprintf(w, "The worst oFIB rank is %d.\n", s.WorstHeadRank)
	printScope(w, s)
	fmt.Fprintln(w, "Share of links by the number of intermediate metrics:")
	var header, row []string
	for _, share := range s.Distribution {
		header = append(header, fmt.Sprintf("<= %d", share.AtMost))
		row = append(row, percentText(share.Percent))
	}
	header[0] = "0"
	header = append(header, "most")
	row = append(row, strconv.Itoa(s.Longest))
	err := printGrid(w, "rrrrrr", header, [][]string{row})
	if err != nil || s.PossibleLoops == 0 {
		return err
	}
	fmt.Fprintf(w, "\nOf %d possible loops (a link, a destination, a router and its new next hop):\n", s.PossibleLoops)
	var rows [][]string
	for _, m := range s.Mechanisms {
		rows = append(rows, []string{m.Mode, percentText(*m.Removed), strconv.Itoa(m.Left)})
	}
	if err := printGrid(w, "lrr", []string{"mode", "removed", "left"}, rows); err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "The longest list of segments that sr needs to remove them all has %d.\n", s.Segments)
	return err
}

// printScope says what the figures cover beyond routers and their links.
func printScope(w io.Writer, s analysis.Summary) {
	if s.SharedDestinations > 0 {
		fmt.Fprintf(w, "Shared destinations, which count beside the routers: %d.\n"+
			"A link's own subnet is left out of that link's figures.\n", s.SharedDestinations)
	}
	if s.LANInterfaces > 0 {
		fmt.Fprintf(w, "Interfaces to LANs, which count as directed links: %d.\n"+
			"The figures are for what each sends; --event 'link-down ROUTER lan:NAME' adds what it receives.\n",
			s.LANInterfaces)
	}
	fmt.Fprintln(w)
}

// percentText never rounds up to 100, which would read as a guarantee.
func percentText(percent float64) string {
	if percent < 100 {
		percent = min(percent, 99.99)
	}
	return fmt.Sprintf("%.2f%%", percent)
}
