package main

import (
	"fmt"
	"io"
	"slices"
)

func printRanks(w io.Writer, networks []network) {
	header(w, "Network", "Directed links", "With rank 0", "Worst rank", "With that rank")
	for _, n := range networks {
		links := n.trials.under("ofib")
		worst := int(slices.Max(links.values(func(t *trial) float64 { return float64(t.MaxRank) })))
		with := func(rank int) string {
			return fmt.Sprint(len(links.where(func(t *trial) bool { return t.MaxRank == rank })))
		}
		row(w, n.Name, fmt.Sprint(len(links)), with(0), fmt.Sprint(worst), with(worst))
	}
}

func printConvergence(w io.Writer, networks []network) {
	header(w, append([]string{"Network"}, networks[0].modes...)...)
	for _, n := range networks {
		row(w, byMode(n.modes, n.trials, func(list trials) string {
			times := list.values(convergence)
			return fmt.Sprintf("%.0f / %.0f", percentile(times, 50), slices.Max(times))
		}, n.Name)...)
	}
}

func printShortcuts(w io.Writer, networks []network) {
	header(w, "Network", "Whole FIB", "At least one destination")
	for _, n := range networks {
		row(w, byMode([]string{"ofib-shortcut", "ofib-shortcut-dest"}, n.trials, func(list trials) string {
			shortcuts := list.sum(func(t *trial) float64 { return float64(t.Shortcuts) })
			return fmt.Sprintf("%.0f%%", 100*shortcuts/list.sum(func(t *trial) float64 { return float64(t.UpdatedRouters) }))
		}, n.Name)...)
	}
}
