// Package plsn holds the rules of path locking with safe neighbours (RFC 5715, section 5.2).
package plsn

import (
	"microloop/internal/spf"
	"microloop/internal/toward"
)

// Type says what a router may do about a destination while others still have their old routes.
type Type string

// The types.
const (
	A  Type = "A"  // All new next hops are safe.
	AB Type = "AB" // Only some are.
	B  Type = "B"  // None is, but another neighbour is.
	C  Type = "C"  // No neighbour is, so the old next hops stay.
)

// Safe reports whether neighbour n sent nothing through router s before the change, and is nearer
// to the destination after it. An origin is safe whatever its cost, since it sends nothing on.
func Safe(old, current *toward.View, s, n spf.Router) bool {
	if current.Delivers(n) {
		return true
	}
	return current.Accepts(n) && current.Cost(n) < current.Cost(s) && !old.Passes(n, s)
}

// Classify returns the type of router s and its interim next hops, which overwrite room: the safe
// ones of the new, or else the safe neighbour with the shortest path, never over a drained link.
func Classify(old, current *toward.View, s spf.Router, room []spf.Arc) (Type, []spf.Arc) {
	interim := room[:0]
	allSafe := true
	for a := range current.NextHops(s) {
		if Safe(old, current, s, a.To) {
			interim = append(interim, a)
		} else {
			allSafe = false
		}
	}
	if allSafe {
		return A, interim
	}
	if len(interim) > 0 {
		return AB, interim
	}
	kind := C
	least := spf.Unreachable
	for _, a := range current.Graph.Out(s) {
		cost := spf.Cost(a.Metric) + current.Cost(a.To)
		if cost < least && current.Metric(a) != spf.Drained && Safe(old, current, s, a.To) {
			kind = B
			interim = append(interim[:0], a)
			least = cost
		}
	}
	return kind, interim
}
