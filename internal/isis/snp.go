package isis

import (
	"cmp"
	"fmt"
	"slices"
)

// LSPID is a system ID, a pseudonode number and a fragment number, in the order that sorts them.
type LSPID uint64

// NewLSPID returns the ID of one fragment of a router's own LSP.
func NewLSPID(system SystemID, fragment byte) LSPID {
	octets := [8]byte{7: fragment}
	copy(octets[:], system[:])
	return LSPID(be.Uint64(octets[:]))
}

// System returns the router that originates the LSP.
func (id LSPID) System() SystemID { return SystemID(be.AppendUint64(make([]byte, 0, 8), uint64(id))) }

// Pseudonode is 0 except in the LSP that stands for a LAN.
func (id LSPID) Pseudonode() byte { return byte(id >> 8) }

// Fragment returns the fragment's number.
func (id LSPID) Fragment() byte { return byte(id) }

func (id LSPID) String() string {
	return fmt.Sprintf("%v.%02x-%02x", id.System(), id.Pseudonode(), id.Fragment())
}

// Entry identifies one version of an LSP.
type Entry struct {
	// Lifetime is in seconds. An LSP with none left is a purge.
	Lifetime uint16
	ID       LSPID
	Sequence uint32
	Checksum uint16
}

// Compare is positive if e is newer than other, and negative if older (ISO 10589, 7.3.16).
func (e Entry) Compare(other Entry) int {
	if e.Sequence != other.Sequence {
		return cmp.Compare(e.Sequence, other.Sequence)
	}
	// At an equal sequence number, a purge is the newer.
	switch {
	case e.Lifetime == 0 && other.Lifetime != 0:
		return 1
	case e.Lifetime != 0 && other.Lifetime == 0:
		return -1
	}
	return 0
}

const entryLength = 16

func (e Entry) appendTo(b []byte) []byte {
	b = be.AppendUint16(b, e.Lifetime)
	b = be.AppendUint64(b, uint64(e.ID))
	b = be.AppendUint32(b, e.Sequence)
	return be.AppendUint16(b, e.Checksum)
}

func readEntry(b []byte) Entry {
	return Entry{
		Lifetime: be.Uint16(b),
		ID:       LSPID(be.Uint64(b[2:])),
		Sequence: be.Uint32(b[10:]),
		Checksum: be.Uint16(b[14:]),
	}
}

// MaxEntries is how many entries fit in one SNP.
const MaxEntries = 90

// SNP lists LSPs: all that the sender has from First to Last if Complete, and otherwise some that it
// acknowledges or asks for.
type SNP struct {
	Level       int
	Complete    bool
	Source      SystemID
	First, Last LSPID
	Entries     []Entry
}

// Encode returns a level-2 CSNP or PSNP.
func (s *SNP) Encode() []byte {
	kind := byte(typePSNP2)
	if s.Complete {
		kind = typeCSNP2
	}
	b := slices.Grow(begin(kind), len(s.Entries)*(entryLength+1))
	copy(b[10:], s.Source[:])
	if s.Complete {
		be.PutUint64(b[17:], uint64(s.First))
		be.PutUint64(b[25:], uint64(s.Last))
	}
	return finish(appendList(b, tlvEntries, s.Entries))
}

func decodeSNP(kind byte, b, tlvs []byte) (PDU, error) {
	s := &SNP{Level: 1, Complete: kind == typeCSNP1 || kind == typeCSNP2, Source: SystemID(b[10:])}
	if kind == typeCSNP2 || kind == typePSNP2 {
		s.Level = 2
	}
	s.Entries = slices.Grow(s.Entries, len(tlvs)/entryLength)
	if s.Complete {
		s.First = LSPID(be.Uint64(b[17:]))
		s.Last = LSPID(be.Uint64(b[25:]))
	}
	err := eachTLV(tlvs, func(code byte, value []byte) error {
		if code != tlvEntries {
			return nil
		}
		if len(value)%entryLength != 0 {
			return errLength
		}
		for entry := range slices.Chunk(value, entryLength) {
			s.Entries = append(s.Entries, readEntry(entry))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}
