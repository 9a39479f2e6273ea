package askfirst

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"

	"microloop/router/mode"
)

// subject is what a message is about: the route to a destination, in one view of the network.
type subject struct {
	view uint64
	dest mode.Dest
}

func (s subject) message(kind string) mode.Message {
	data := binary.BigEndian.AppendUint64(nil, s.view)
	return mode.Message{Kind: kind, Data: binary.BigEndian.AppendUint32(data, uint32(s.dest))}
}

func subjectOf(m mode.Message) subject {
	return subject{view: binary.BigEndian.Uint64(m.Data), dest: mode.Dest(binary.BigEndian.Uint32(m.Data[8:]))}
}

// digest is the same in two routers whose views are.
func digest(view mode.View) uint64 {
	sum := fnv.New64a()
	for r := range mode.RouterID(view.Routers()) {
		fmt.Fprint(sum, view.Overloaded(r), view.Out(r))
	}
	return sum.Sum64()
}
