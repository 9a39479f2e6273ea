package forwarding

import "slices"

// PortsList is a list of sets that never changes. It takes two octets for each, since a network has
// one for every pair of routers. Its length is at most the lab's limit on destinations.
type PortsList struct {
	// codes has a set's only octet, or else firstWide plus its place in wide.
	codes []uint16
	wide  []Ports
}

const firstWide = 1 << 8

// narrow has each set of the first eight ports, by its octet.
var narrow = func() (sets [firstWide]Ports) {
	for octet := 1; octet < firstWide; octet++ {
		sets[octet] = Ports([]byte{byte(octet)})
	}
	return sets
}()

// ListOf packs some sets.
func ListOf(sets []Ports) PortsList {
	list := PortsList{codes: make([]uint16, len(sets))}
	for place, ports := range sets {
		list.set(place, ports)
	}
	return list
}

// Len returns the number of sets.
func (l *PortsList) Len() int { return len(l.codes) }

// At returns the set at a place.
func (l *PortsList) At(place int) Ports {
	code := l.codes[place]
	if code < firstWide {
		return narrow[code]
	}
	return l.wide[code-firstWide]
}

func (l *PortsList) clone() PortsList {
	// Sets that no place has any more are dropped, before they can use up the codes.
	if len(l.wide) > len(l.codes) {
		sets := make([]Ports, len(l.codes))
		for place := range sets {
			sets[place] = l.At(place)
		}
		return ListOf(sets)
	}
	return PortsList{codes: slices.Clone(l.codes), wide: slices.Clip(l.wide)}
}

// set is only for a list that nobody else has yet.
func (l *PortsList) set(place int, ports Ports) {
	if len(ports) <= 1 {
		l.codes[place] = uint16(ports.octet(0))
		return
	}
	known := slices.Index(l.wide, ports)
	if known < 0 {
		known = len(l.wide)
		l.wide = append(l.wide, ports)
	}
	l.codes[place] = uint16(firstWide + known)
}
