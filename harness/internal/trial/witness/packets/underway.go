package packets

import "time"

// underway holds the hops of the packets of one kind, from the oldest that may still be moving to the newest.
type underway struct {
	// first is the place of packets[0] among all of the kind.
	first   int
	packets [][]Hop
	// spare is the room of packets that have been read, to be used again.
	spare [][]Hop
}

// sent returns how many packets have begun their journeys.
func (u *underway) sent() int { return u.first + len(u.packets) }

// begin makes room for the next packet.
func (u *underway) begin() { u.packets = append(u.packets, u.room()) }

// room returns an empty list.
func (u *underway) room() (room []Hop) {
	if last := len(u.spare) - 1; last >= 0 {
		room = u.spare[last]
		u.spare = u.spare[:last]
	}
	return room
}

// add adds a hop to a packet, and reports whether that packet is under way.
func (u *underway) add(place int, h Hop) bool {
	if place < u.first || place >= u.sent() {
		return false
	}
	u.packets[place-u.first] = append(u.packets[place-u.first], h)
	return true
}

// takeEnded removes the oldest packet if it has not moved since a time.
func (u *underway) takeEnded(since time.Duration) (hops []Hop, ended bool) {
	if len(u.packets) == 0 {
		return nil, false
	}
	hops = u.packets[0]
	if len(hops) > 0 && max(hops[len(hops)-1].Left, hops[len(hops)-1].Handed) > since {
		return nil, false
	}
	u.packets = u.packets[1:]
	u.first++
	return hops, true
}

func (u *underway) recycle(hops []Hop) { u.spare = append(u.spare, hops[:0]) }
