package lab

import (
	"cmp"
	"slices"
	"time"

	"microloop/internal/routing"
)

// Capture has every crossing of a trial in the order in which they entered their wires. Only the latest
// are in memory. The others have gone to a file, or to an outlet. It must be closed.
type Capture struct {
	// Folder is where that file is made. The system's temporary one stands in for none.
	Folder string

	chunks []*Chunk
	// sealed counts the first of them, which will not change any more.
	sealed int
	spool  *spool
	outlet *Outlet
}

// Outlet takes a capture's chunks in order, once they will not change any more.
type Outlet struct {
	// Keep is how many stay in the capture before one is given up.
	Keep int
	Take func(*Chunk)
	// Spare has those whose memory may be used again. It may be nil.
	Spare chan *Chunk
}

// keptChunks is about 20 MB, which is room for most trials.
const keptChunks = 96

// CaptureThrough returns a capture that leaves its chunks to an outlet.
func CaptureThrough(outlet *Outlet) Capture { return Capture{outlet: outlet} }

// Add records a frame entering a wire. The crossing and the copy that it returns stay in place until it has left.
func (c *Capture) Add(wire Wire, entered time.Duration, frame []byte) (*Crossing, []byte) {
	if len(c.chunks) == c.sealed || !c.chunks[len(c.chunks)-1].hasRoom(frame) {
		c.shed()
		c.chunks = append(c.chunks, c.emptyChunk())
	}
	chunk := c.chunks[len(c.chunks)-1]
	chunk.Crossings = append(chunk.Crossings, Crossing{
		Entered: entered,
		Left:    routing.Never,
		Wire:    wire,
		Length:  uint16(len(frame)),
		Offset:  uint32(len(chunk.Data)),
	})
	chunk.Data = append(chunk.Data, frame...)
	x := &chunk.Crossings[len(chunk.Crossings)-1]
	return x, chunk.Frame(x)
}

func (c *Capture) emptyChunk() *Chunk {
	if c.outlet == nil {
		return newChunk()
	}
	select {
	case spare := <-c.outlet.Spare:
		return spare.emptied()
	default:
		return newChunk()
	}
}

// AddChunk adds one that has come through another capture's outlet.
func (c *Capture) AddChunk(chunk *Chunk) {
	c.chunks = append(c.chunks, chunk)
	c.Seal()
}

// Seal says that the frames which are still on their wires will stay there. An outlet then gets all chunks.
func (c *Capture) Seal() {
	c.sealed = len(c.chunks)
	if c.outlet != nil {
		c.outlet.Keep = 0
	}
	c.shed()
}

// shed gives up the oldest chunks, as far as there are too many.
func (c *Capture) shed() {
	keep := keptChunks
	take := c.spill
	if c.outlet != nil {
		keep = c.outlet.Keep
		take = c.outlet.Take
	}
	for len(c.chunks) > keep && (c.sealed > 0 || c.chunks[0].isFinished()) {
		take(c.chunks[0])
		c.chunks[0] = nil
		c.chunks = c.chunks[1:]
		c.sealed = max(0, c.sealed-1)
	}
}

func (c *Capture) spill(chunk *Chunk) {
	if c.spool == nil {
		c.spool = newSpool(c.Folder)
	}
	c.spool.add(chunk)
}

// Err returns the first failure to write or read the file. Whatever was read from the capture is then incomplete.
func (c *Capture) Err() error {
	if c.spool == nil {
		return nil
	}
	return c.spool.err
}

// Close removes the file. No crossing or frame may be used after it.
func (c *Capture) Close() {
	for _, chunk := range c.chunks {
		// One that was decoded has too little room.
		if cap(chunk.Crossings) == chunkCrossings && cap(chunk.Data) == chunkOctets {
			spareChunks.Put(chunk)
		}
	}
	c.chunks = nil
	c.sealed = 0
	if c.spool != nil {
		c.spool.close()
	}
}

// Size returns the number of frames, and their octets.
func (c *Capture) Size() (frames, octets int64) {
	for _, p := range c.parts() {
		frames += int64(p.frames)
		octets += int64(p.octets)
	}
	return frames, octets
}

// part is a chunk, wherever it is.
type part struct {
	// chunk is nil for one in the file, which begins there at offset.
	chunk          *Chunk
	offset         int64
	frames, octets int
	earliest       time.Duration
}

func partOf(chunk *Chunk) part {
	return part{chunk: chunk, frames: len(chunk.Crossings), octets: len(chunk.Data), earliest: chunk.earliest()}
}

func (c *Capture) parts() (parts []part) {
	if c.spool != nil {
		parts = slices.Clone(c.spool.parts)
	}
	for _, chunk := range c.chunks {
		parts = append(parts, partOf(chunk))
	}
	return parts
}

func (c *Capture) load(p part) *Chunk {
	if p.chunk != nil {
		return p.chunk
	}
	return c.spool.read(p)
}

// All yields each crossing with its frame. One still on its wire at the end has Left at routing.Never.
func (c *Capture) All(yield func(*Crossing, []byte) bool) {
	for _, p := range c.parts() {
		chunk := c.load(p)
		for i := range chunk.Crossings {
			x := &chunk.Crossings[i]
			if !yield(x, chunk.Frame(x)) {
				return
			}
		}
	}
}

// ByTime does the same in the order of Entered, and for equal times in that of All.
func (c *Capture) ByTime(yield func(*Crossing, []byte) bool) {
	type waiting struct {
		*Crossing
		chunk *Chunk
		place int
	}
	parts := c.parts()
	order := make([]int, len(parts))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(parts[a].earliest, parts[b].earliest) })
	var line []waiting
	for turn, number := range order {
		chunk := c.load(parts[number])
		for i := range chunk.Crossings {
			line = append(line, waiting{&chunk.Crossings[i], chunk, number*chunkCrossings + i})
		}
		slices.SortFunc(line, func(a, b waiting) int {
			return cmp.Or(cmp.Compare(a.Entered, b.Entered), a.place-b.place)
		})
		// No chunk that is still to come has an earlier frame.
		until := routing.Never
		if turn+1 < len(order) {
			until = parts[order[turn+1]].earliest
		}
		ready := 0
		for ready < len(line) && line[ready].Entered < until {
			if w := line[ready]; !yield(w.Crossing, w.chunk.Frame(w.Crossing)) {
				return
			}
			ready++
		}
		line = slices.Delete(line, 0, ready)
	}
}
