package measure

import (
	"microloop/experiments"
	"microloop/harness/internal/lab/roundabout"
	"microloop/internal/address"
	"microloop/topologies"
)

func (r *result) fillOwn(seen *roundabout.Seen) {
	if seen == nil {
		return
	}
	r.OwnPackets = new(Own(r.topology, *seen))
	if seen.Shed > 0 {
		r.remark("the lab had no room for %d of your packets, and dropped them", seen.Shed)
	}
}

// Own gives what the user's packets have shown the names of the results.
func Own(t *topologies.Topology, seen roundabout.Seen) experiments.OwnPackets {
	named := names{t}
	own := experiments.OwnPackets{Sent: seen.Sent, Shed: seen.Shed, Looped: seen.Looped}
	own.Loops = make([]experiments.OwnLoop, len(seen.Loops))
	for i, loop := range seen.Loops {
		own.Loops[i] = experiments.OwnLoop{
			Destination: loop.Dest.String(),
			Routers:     named.routers(loop.Routers),
			Packets:     loop.Packets,
		}
		if dest, isRouted := address.DestOf(loop.Dest); isRouted && int(dest) < len(t.Routers)+len(t.Destinations) {
			own.Loops[i].Destination = named.dest(dest)
		}
	}
	return own
}
