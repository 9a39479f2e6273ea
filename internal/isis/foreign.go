package isis

// These give a reader of captures what other routers advertise and the speaker has no use for.

// Attached reports whether a decoded LSP says that its router reaches other areas, by the default metric.
func (l *LSP) Attached() bool {
	const flagAttached = 0x08
	return l.octets[flagsAt]&flagAttached != 0
}

// EachTLV calls visit for every TLV of a decoded LSP, until that fails.
func (l *LSP) EachTLV(visit func(code byte, value []byte) error) error {
	return eachTLV(l.octets[flagsAt+1:], visit)
}

// ReadNeighbours decodes a list of neighbours with wide metrics.
func ReadNeighbours(value []byte) ([]Neighbour, error) {
	var l LSP
	err := l.readNeighbours(value)
	return l.Neighbours, err
}
