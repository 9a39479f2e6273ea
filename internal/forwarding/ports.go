package forwarding

import (
	"iter"
	"math/bits"
	"strings"
)

// Ports is a set of a router's ports. It is a bit string without trailing zeros, so that == compares sets.
type Ports string

// singles has the sets of one port, up to the most that are common, so that making one allocates nothing.
var singles = func() (sets [128]Ports) {
	for port := range sets {
		sets[port] = Ports(append(make([]byte, port/8), 1<<(port%8)))
	}
	return sets
}()

// Has reports whether the set holds a port.
func (s Ports) Has(port int) bool { return s.octet(port/8)&(1<<(port%8)) != 0 }

func (s Ports) octet(i int) byte {
	if i >= len(s) {
		return 0
	}
	return s[i]
}

// Port returns the set of one port.
func Port(port int) Ports { return Ports("").With(port) }

// With returns the set with one more port.
func (s Ports) With(port int) Ports {
	if s == "" && port < len(singles) {
		return singles[port]
	}
	var room [16]byte
	b := append(room[:0], s...)
	for len(b) <= port/8 {
		b = append(b, 0)
	}
	b[port/8] |= 1 << (port % 8)
	return Ports(b)
}

// Setting returns the set with a port in it or not.
func (s Ports) Setting(port int, in bool) Ports {
	if in {
		return s.With(port)
	}
	return s.Without(Port(port))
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
	if len(s) <= 1 && len(t) <= 1 {
		return narrow[op(s.octet(0), t.octet(0))]
	}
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
			// Each turn clears the lowest bit that is set.
			for b := s[i]; b != 0; b &= b - 1 {
				if !yield(8*i + bits.TrailingZeros8(b)) {
					return
				}
			}
		}
	}
}

// Serves reports whether next hops are some of the right ones, or none where none is right.
func (s Ports) Serves(right Ports) bool { return s == right || s != "" && s.Without(right) == "" }
