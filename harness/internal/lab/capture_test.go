package lab

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"microloop/internal/routing"
)

const longCapture = 2 * keptChunks * chunkCrossings

// fill adds numbered frames, each of which leaves its wire 3,000 frames later.
func fill(c *Capture, frames int, entered func(number int) time.Duration) {
	var underway []*Crossing
	for number := range frames {
		x, _ := c.Add(Wire(number%7), entered(number), binary.BigEndian.AppendUint32(nil, uint32(number)))
		underway = append(underway, x)
		if len(underway) > 3000 {
			oldest := underway[0]
			oldest.Left = oldest.Entered + 5
			oldest.Lost = oldest.Wire == 3
			underway = underway[1:]
		}
	}
	c.Seal()
}

func inTurn(number int) time.Duration { return time.Duration(number) }

func TestALongCaptureKeepsLittleInMemoryAndLosesNothing(t *testing.T) {
	c := Capture{Folder: t.TempDir()}
	defer c.Close()
	fill(&c, longCapture, inTurn)
	require.Len(t, c.chunks, keptChunks)
	number := 0
	for x, frame := range c.All {
		want := Crossing{Entered: inTurn(number), Left: routing.Never, Wire: Wire(number % 7), Length: 4}
		if number < longCapture-3000 {
			want.Left = want.Entered + 5
			want.Lost = want.Wire == 3
		}
		want.Offset = x.Offset
		if *x != want || int(binary.BigEndian.Uint32(frame)) != number {
			t.Fatalf("frame %d is %x, with %+v", number, frame, x)
		}
		number++
	}
	require.Equal(t, longCapture, number)
	require.NoError(t, c.Err())
	files, _ := os.ReadDir(c.Folder)
	require.Empty(t, files, "a kill would leave them behind")
}

func TestACaptureIsSortedByTimeAcrossItsChunks(t *testing.T) {
	c := Capture{Folder: t.TempDir()}
	defer c.Close()
	// The simulator adds all control frames first, and then the probes of the same time.
	fill(&c, 5000, func(number int) time.Duration { return time.Duration(50 * number) })
	fill(&c, longCapture, func(number int) time.Duration { return time.Duration(number - number%3*40) })
	last := -routing.Never
	count := 0
	for x := range c.ByTime {
		require.GreaterOrEqual(t, x.Entered, last)
		last = x.Entered
		count++
	}
	require.Equal(t, 5000+longCapture, count)
}

func TestACaptureThatCannotBeKeptSaysWhere(t *testing.T) {
	c := Capture{Folder: filepath.Join(t.TempDir(), "absent")}
	defer c.Close()
	fill(&c, longCapture, inTurn)
	require.ErrorContains(t, c.Err(), "keeping the frames of a long trial in "+c.Folder)
}
