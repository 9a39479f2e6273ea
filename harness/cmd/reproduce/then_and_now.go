//go:build tools

package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// printThenAndNow has a table for each kind of event, with a row per network and variant. A
// repair plays no part in a planned event, so those have only the rows without one.
func printThenAndNow(w io.Writer, networks []network) {
	printTimesByVariant(w, networks, false)
	printTimesByVariant(w, networks, true)
	printPlannedWrites(w, networks)
}

func isFailure(t *trial) bool { return strings.HasPrefix(t.Scenario, "link-fail") }

func printTimesByVariant(w io.Writer, networks []network, sudden bool) {
	header(w, append([]string{"Network", "Variant"}, networks[0].modes...)...)
	means := func(list trials) string {
		return fmt.Sprintf("%.0f / %.0f / %.0f", list.mean(loopTime), list.mean(disruption), list.mean(convergence))
	}
	for _, n := range networks {
		var variants []string
		for _, t := range n.trials {
			if sudden || strings.HasSuffix(t.Variant, "protect=none") {
				variants = append(variants, t.Variant)
			}
		}
		for _, variant := range slices.Compact(variants) {
			list := n.trials.where(func(t *trial) bool { return t.Variant == variant && isFailure(t) == sudden })
			row(w, byMode(n.modes, list, means, n.Name, variant)...)
		}
	}
	fmt.Fprintln(w)
}

func printPlannedWrites(w io.Writer, networks []network) {
	header(w, append([]string{"FIB writes per planned event"}, networks[0].modes...)...)
	meanWrites := func(list trials) string { return fmt.Sprintf("%.0f", list.mean(fibWrites)) }
	for _, n := range networks {
		list := n.trials.where(func(t *trial) bool { return t.Variant == n.trials[0].Variant && !isFailure(t) })
		row(w, byMode(n.modes, list, meanWrites, n.Name)...)
	}
}
