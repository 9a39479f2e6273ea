// Package routing is what a router and its caller say to each other: configuration and commands
// in; frames, routes and notes out.
package routing

import (
	"iter"
	"math/bits"
	"strings"
)

// Ports is a set of a router's ports. It is a bit string without trailing zeros, so that == compares sets.
type Ports string

// Has reports whether the set holds a port.
func (s Ports) Has(port int) bool { return s.octet(port/8)>>(port%8)&1 != 0 }

func (s Ports) octet(i int) byte {
	if i >= len(s) {
		return 0
	}
	return s[i]
}

// With returns the set with one more port.
func (s Ports) With(port int) Ports {
	var room [16]byte
	b := append(room[:0], s...)
	for len(b) <= port/8 {
		b = append(b, 0)
	}
	b[port/8] |= 1 << (port % 8)
	return Ports(b)
}

// Union returns the ports in either set.
func (s Ports) Union(t Ports) Ports {
	switch {
	case s == "" || s == t:
		return t
	case t == "":
		return s
	}
	return s.combine(t, func(a, b byte) byte { return a | b })
}

// Within returns the ports in both sets.
func (s Ports) Within(t Ports) Ports {
	if s == "" || t == "" {
		return ""
	}
	return s.combine(t, func(a, b byte) byte { return a & b })
}

// Without returns the ports that t lacks.
func (s Ports) Without(t Ports) Ports { return s.combine(t, func(a, b byte) byte { return a &^ b }) }

func (s Ports) combine(t Ports, op func(a, b byte) byte) Ports {
	b := make([]byte, max(len(s), len(t)))
	for i := range b {
		b[i] = op(s.octet(i), t.octet(i))
	}
	return Ports(strings.TrimRight(string(b), "\x00"))
}

// Count returns the number of ports.
func (s Ports) Count() int {
	count := 0
	for i := range len(s) {
		count += bits.OnesCount8(s[i])
	}
	return count
}

// All yields the ports in rising order.
func (s Ports) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range len(s) {
			for b := s[i]; b != 0; b &= b - 1 {
				if !yield(8*i + bits.TrailingZeros8(b)) {
					return
				}
			}
		}
	}
}

// Route is a router's FIB entry for one destination.
type Route struct {
	Dest int
	// NextHops is empty where there is no route.
	NextHops Ports
	// Tunnels are those of the next hops for which a repair tunnel stands in.
	Tunnels Ports
	// Discards are the ports whose arriving packets are dropped.
	Discards Ports
}

// Digest sums up a route's next hops, and is 0 for none. The XOR of the digests of a FIB lets two
// FIBs be compared without sending either.
func (r Route) Digest() uint64 {
	if r.NextHops == "" {
		return 0
	}
	digest := Mix(0, uint64(r.Dest))
	for port := range r.NextHops.All() {
		digest = Mix(digest, uint64(port))
	}
	return digest
}

// Mix folds a value into a hash, by SplitMix64's finalizer. It is the same on every machine.
func Mix(hash, value uint64) uint64 {
	z := hash*0x2545f4914f6cdd1d + value + 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// EmptyFIB returns a FIB without routes.
func EmptyFIB(routers int) []Route {
	fib := make([]Route, routers)
	for dest := range fib {
		fib[dest].Dest = dest
	}
	return fib
}
