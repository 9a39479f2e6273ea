package lab

import (
	"encoding/binary"
	"errors"
	"slices"
	"sync"
	"time"

	"microloop/internal/routing"
)

// Chunk is a run of crossings with their frames.
type Chunk struct {
	Crossings []Crossing
	Data      []byte
}

const (
	chunkCrossings = 2048
	chunkOctets    = chunkCrossings * 64
)

// spareChunks has those of closed captures.
var spareChunks = sync.Pool{New: func() any {
	return &Chunk{Crossings: make([]Crossing, 0, chunkCrossings), Data: make([]byte, 0, chunkOctets)}
}}

func newChunk() *Chunk { return spareChunks.Get().(*Chunk).emptied() }

func (c *Chunk) emptied() *Chunk {
	c.Crossings = c.Crossings[:0]
	c.Data = c.Data[:0]
	return c
}

// Frame returns the octets of one of the chunk's crossings.
func (c *Chunk) Frame(x *Crossing) []byte { return c.Data[x.Offset : x.Offset+uint32(x.Length)] }

func (c *Chunk) hasRoom(frame []byte) bool {
	return len(c.Crossings) < chunkCrossings && len(c.Data)+len(frame) <= chunkOctets
}

// isFinished reports whether all its frames have left their wires.
func (c *Chunk) isFinished() bool {
	for i := range slices.Backward(c.Crossings) {
		if c.Crossings[i].Left == routing.Never {
			return false
		}
	}
	return true
}

func (c *Chunk) earliest() time.Duration {
	earliest := routing.Never
	for i := range c.Crossings {
		earliest = min(earliest, c.Crossings[i].Entered)
	}
	return earliest
}

// An encoded chunk is its count of crossings, then those, and then the frames.
const (
	countOctets    = 4
	crossingOctets = 35
	lostFlag       = 1
	overflowedFlag = 2
)

var octetOrder = binary.LittleEndian

// Append encodes the chunk.
func (c *Chunk) Append(into []byte) []byte {
	into = octetOrder.AppendUint32(into, uint32(len(c.Crossings)))
	for i := range c.Crossings {
		x := &c.Crossings[i]
		into = octetOrder.AppendUint64(into, uint64(x.Entered))
		into = octetOrder.AppendUint64(into, uint64(x.Left))
		into = octetOrder.AppendUint64(into, uint64(x.Handed))
		into = octetOrder.AppendUint32(into, uint32(x.Wire))
		into = octetOrder.AppendUint32(into, x.Waited)
		into = octetOrder.AppendUint16(into, x.Length)
		into = append(into, x.flags())
	}
	return append(into, c.Data...)
}

func (x *Crossing) flags() (flags byte) {
	if x.Lost {
		flags |= lostFlag
	}
	if x.Overflowed {
		flags |= overflowedFlag
	}
	return flags
}

var errDamagedChunk = errors.New("a part of the capture is damaged")

// Decode undoes Append. The chunk keeps the octets.
func (c *Chunk) Decode(octets []byte) error {
	if len(octets) < countOctets {
		return errDamagedChunk
	}
	count := int(octetOrder.Uint32(octets))
	octets = octets[countOctets:]
	if len(octets) < count*crossingOctets {
		return errDamagedChunk
	}
	c.Data = octets[count*crossingOctets:]
	c.Crossings = slices.Grow(c.Crossings[:0], count)
	var offset uint32
	for b := range slices.Chunk(octets[:count*crossingOctets], crossingOctets) {
		x := Crossing{
			Entered:    time.Duration(octetOrder.Uint64(b)),
			Left:       time.Duration(octetOrder.Uint64(b[8:])),
			Handed:     time.Duration(octetOrder.Uint64(b[16:])),
			Wire:       Wire(octetOrder.Uint32(b[24:])),
			Waited:     octetOrder.Uint32(b[28:]),
			Length:     octetOrder.Uint16(b[32:]),
			Lost:       b[34]&lostFlag != 0,
			Overflowed: b[34]&overflowedFlag != 0,
			Offset:     offset,
		}
		offset += uint32(x.Length)
		c.Crossings = append(c.Crossings, x)
	}
	if int(offset) != len(c.Data) {
		return errDamagedChunk
	}
	return nil
}
