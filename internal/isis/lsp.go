package isis

import (
	"bytes"
	"errors"
	"slices"
)

// LSP is one fragment of what a router advertises.
type LSP struct {
	Level int
	Entry
	Overload   bool
	Hostname   string
	Neighbours []Neighbour
	Prefixes   []Prefix
	Risks      []SharedRisk
	Block      LabelBlock
	// ConvergenceMS is what an oFIB router needs to converge; 0 means that it is not capable.
	ConvergenceMS uint16
	// Data is what the router's mode advertises.
	Data []byte

	// octets are the PDU as received, which flooding must pass on with its unknown TLVs.
	octets []byte
	// stripped says that the lists above have been let go.
	stripped bool
}

const (
	flagsLevel2  = 0x03
	flagOverload = 0x04
	lifetimeAt   = 10
	checksumFrom = 12
	checksumAt   = 24
	flagsAt      = 26
)

// Encode returns a level-2 LSP with its checksum.
func (l *LSP) Encode() []byte {
	b := begin(typeLSP2)
	l.appendTo(b[:lifetimeAt]) // This writes the entry into its place in the header.
	b[flagsAt] = flagsLevel2
	if l.Overload {
		b[flagsAt] |= flagOverload
	}
	if l.ID.Fragment() == 0 && l.Lifetime != 0 {
		b = appendArea(b)
	}
	if l.Hostname != "" {
		b = appendTLV(b, tlvHostname, []byte(l.Hostname[:min(len(l.Hostname), maxValue)])...)
	}
	if l.ConvergenceMS != 0 {
		b = appendExperimental(b, subConvergence, be.AppendUint16(nil, l.ConvergenceMS))
	}
	if len(l.Data) > 0 {
		b = appendExperimental(b, subData, l.Data)
	}
	if l.Block.Size != 0 {
		b = l.Block.appendTo(b)
	}
	b = appendList(b, tlvNeighbours, l.Neighbours)
	b = appendList(b, tlvPrefixes, l.Prefixes)
	for _, risk := range l.Risks {
		b = risk.appendTo(b)
	}
	b = finish(b)
	seal(b[checksumFrom:], checksumAt-checksumFrom)
	return b
}

// Seal fixes the octets and checksum of an LSP that is built here, so that it can be flooded.
func (l *LSP) Seal() {
	l.Level = 2
	l.octets = l.Encode()
	l.Checksum = be.Uint16(l.octets[checksumAt:])
}

// Flooded returns the octets of a decoded or sealed LSP with the lifetime that it has left.
func (l *LSP) Flooded(lifetime uint16) []byte { return l.AppendFlooded(nil, lifetime) }

// AppendFlooded appends what Flooded returns.
func (l *LSP) AppendFlooded(into []byte, lifetime uint16) []byte {
	start := len(into)
	into = append(into, l.octets...)
	be.PutUint16(into[start+lifetimeAt:], lifetime)
	return into
}

// Strip lets go of the lists that Whole can read again, which take most of an LSP's memory.
func (l *LSP) Strip() {
	l.Hostname = ""
	l.Neighbours = nil
	l.Prefixes = nil
	l.Risks = nil
	l.stripped = true
}

// Whole returns the LSP with all its lists.
func (l *LSP) Whole() *LSP {
	if !l.stripped {
		return l
	}
	whole := &LSP{Level: l.Level, Entry: l.Entry, Overload: l.Overload, octets: l.octets}
	_ = eachTLV(l.octets[flagsAt+1:], whole.read) // they have been read once
	return whole
}

// PeekID returns what would be the ID of a PDU if it were an LSP.
func PeekID(pdu []byte) LSPID {
	if len(pdu) <= flagsAt {
		return 0
	}
	return LSPID(be.Uint64(pdu[checksumFrom:]))
}

// Again returns what Decode would for a PDU that is this LSP but for its lifetime, and else nil.
func (l *LSP) Again(pdu []byte) *LSP {
	if l.Lifetime == 0 || len(pdu) != len(l.octets) {
		return nil
	}
	sameBefore := bytes.Equal(pdu[:lifetimeAt], l.octets[:lifetimeAt])
	sameAfter := bytes.Equal(pdu[checksumFrom:], l.octets[checksumFrom:])
	if !sameBefore || !sameAfter {
		return nil
	}
	lifetime := be.Uint16(pdu[lifetimeAt:])
	if lifetime == l.Lifetime {
		return l
	}
	again := *l
	again.Lifetime = lifetime
	return &again
}

// SameContent reports whether two decoded or sealed LSPs differ in no more than their version.
func (l *LSP) SameContent(other *LSP) bool {
	return slices.Equal(l.octets[flagsAt:], other.octets[flagsAt:])
}

func decodeLSP(kind byte, b, tlvs []byte) (PDU, error) {
	l := &LSP{Level: 1, Entry: readEntry(b[lifetimeAt:]), Overload: b[flagsAt]&flagOverload != 0}
	if kind == typeLSP2 {
		l.Level = 2
	}
	// A purge may come without a checksum.
	unsealedPurge := l.Lifetime == 0 && l.Checksum == 0
	if !unsealedPurge && !Intact(b[checksumFrom:]) {
		return nil, errors.New("the LSP's checksum is wrong")
	}
	if err := eachTLV(tlvs, l.read); err != nil {
		return nil, err
	}
	l.octets = slices.Clone(b)
	return l, nil
}

func (l *LSP) read(code byte, value []byte) error {
	switch code {
	case tlvHostname:
		l.Hostname = string(value)
	case tlvNeighbours:
		return l.readNeighbours(value)
	case tlvNarrowNeighbours:
		return l.readNarrowNeighbours(value)
	case tlvPrefixes:
		return l.readPrefixes(value)
	case tlvNarrowPrefixes:
		return l.readNarrowPrefixes(value)
	case tlvCapability:
		l.readCapability(value)
	case tlvSharedRisk:
		return l.readSharedRisk(value)
	case tlvExperimental:
		return eachExperimental(value, func(code byte, value []byte) error {
			if code == subConvergence && len(value) == 2 {
				l.ConvergenceMS = be.Uint16(value)
			} else if code == subData && len(value) > 0 {
				l.Data = slices.Clone(value)
			}
			return nil
		})
	}
	return nil
}
