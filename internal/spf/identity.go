package spf

import "iter"

// Router numbers a router, from 0 in the order of the topology.
type Router int32

// NoRouter stands where there is none, or none that is known.
const NoRouter Router = -1

// Dest numbers a destination: an address to which routers keep routes, and which its origins deliver.
// A router's own destination has that router's number, and no other origin. Shared ones follow those.
type Dest int32

// NoDest stands where there is none.
const NoDest Dest = -1

// Dest returns the router's own destination.
func (r Router) Dest() Dest { return Dest(r) }

// Owner returns the router whose own destination this is. It must not be a shared one.
func (d Dest) Owner() Router { return Router(d) }

// ArcID names one direction of a link. Link k of a topology has the arc 2k from its From to its To,
// and 2k+1 back. A speaker gives IDs below 0 to the links of routers that do not number theirs.
type ArcID int32

// ArcsOf returns a link's two arcs, first the one from its From to its To.
func ArcsOf(link int) [2]ArcID { return [2]ArcID{ArcID(2 * link), ArcID(2*link + 1)} }

// Link returns the place of the arc's link in the topology.
func (a ArcID) Link() int { return int(a / 2) }

// Reverse returns the other direction of the same link.
func (a ArcID) Reverse() ArcID { return a ^ 1 }

// MovedTo returns the arc of another link that has the same direction.
func (a ArcID) MovedTo(link int) ArcID { return ArcsOf(link)[a%2] }

// ByRouter yields the entries of a list that has one for each router.
func ByRouter[T any](list []T) iter.Seq2[Router, T] { return numbered[Router](list) }

// ByDest yields the entries of a list that has one for each destination.
func ByDest[T any](list []T) iter.Seq2[Dest, T] { return numbered[Dest](list) }

// ByArc yields the entries of a list that has one for each arc.
func ByArc[T any](list []T) iter.Seq2[ArcID, T] { return numbered[ArcID](list) }

func numbered[N Router | Dest | ArcID, T any](list []T) iter.Seq2[N, T] {
	return func(yield func(N, T) bool) {
		for i := range list {
			if !yield(N(i), list[i]) {
				return
			}
		}
	}
}

// Below yields the numbers from 0 up to a count.
func Below[N Router | Dest | ArcID](count N) iter.Seq[N] {
	return func(yield func(N) bool) {
		for n := N(0); n < count; n++ {
			if !yield(n) {
				return
			}
		}
	}
}
