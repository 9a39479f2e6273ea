package ofib

import (
	"encoding/binary"
	"slices"

	"microloop/internal/isis"
	"microloop/router/mode"
)

// subject is the change that a completion message is about: one direction of a link, or with
// Near equal to Far a whole router or line card.
type subject struct {
	Near, Far            isis.SystemID
	Link                 uint32
	OldMetric, NewMetric uint32
}

var be = binary.BigEndian

// completionOf returns the message about a subject. The epoch tells this event from an earlier one with the
// same subject. It is the sum of the LSP sequence numbers of the routers at the change, as the sender knows them.
func completionOf(s subject, epoch uint64) mode.Message {
	data := slices.Concat(s.Near[:], s.Far[:])
	data = be.AppendUint32(data, s.Link)
	for _, metric := range []uint32{s.OldMetric, s.NewMetric} {
		data = append(data, be.AppendUint32(nil, metric)[1:]...)
	}
	return mode.Message{Kind: isis.Completion, Data: be.AppendUint64(data, epoch)}
}

// readCompletion undoes completionOf. The codec has checked the length.
func readCompletion(data []byte) (s subject, epoch uint64) {
	const metricBits = 1<<24 - 1
	return subject{
		Near:      isis.SystemID(data),
		Far:       isis.SystemID(data[6:]),
		Link:      be.Uint32(data[12:]),
		OldMetric: be.Uint32(data[15:]) & metricBits,
		NewMetric: be.Uint32(data[18:]) & metricBits,
	}, be.Uint64(data[22:])
}
