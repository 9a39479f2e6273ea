package playback

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"microloop/internal/replay"
)

func TestBurstsMergeAndStatesLast(t *testing.T) {
	marks := []replay.Mark{
		{AtMS: 5, Kind: State, Text: "holding down"},
		{AtMS: 10, Kind: FIB}, {AtMS: 10.5, Kind: FIB, Router: 1}, {AtMS: 11, Kind: FIB}, {AtMS: 12, Kind: FIB}, {AtMS: 20, Kind: FIB},
		{AtMS: 21, Kind: plsnType, Peer: 1}, {AtMS: 21, Kind: plsnType, Peer: 2},
		{AtMS: 30, Kind: State, Text: Stable},
	}
	assert.Equal(t, []Activity{
		{marks[0], 30, 1}, {marks[1], 12, 3}, {marks[2], 10.5, 1}, {marks[5], 20, 1}, {marks[7], 21, 1}, {marks[8], 1000, 1},
	}, activities(&replay.Replay{Marks: marks, Destinations: []replay.Destination{{Router: 2}}}, 1000))
}
