package forwarding

// PortsList is a list of sets that never changes. It takes two octets for each, since a network has
// one for every pair of routers. It may have up to 65,280 different sets.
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
	known := map[Ports]uint16{}
	for i, set := range sets {
		if len(set) <= 1 {
			list.codes[i] = uint16(set.octet(0))
			continue
		}
		code, isKnown := known[set]
		if !isKnown {
			code = uint16(firstWide + len(list.wide))
			known[set] = code
			list.wide = append(list.wide, set)
		}
		list.codes[i] = code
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

// Unpack appends all sets.
func (l *PortsList) Unpack(into []Ports) []Ports {
	for place := range l.codes {
		into = append(into, l.At(place))
	}
	return into
}
