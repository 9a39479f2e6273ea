package remote

import (
	"context"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/fabric"
	"microloop/harness/internal/lab/roundabout"
	"microloop/internal/spf"
)

// waitingLoops is how many reports of loops may go unread before later ones are dropped.
const waitingLoops = 64

// Opening is what a lab that stays up has beyond any other.
type Opening struct {
	HostMTU int
	// Image has the user's tools, or is empty.
	Image string
	// Names begins with that of each router's host.
	Names []lab.Name
}

func (l Layout) hostMTU() int {
	if l.Open == nil {
		return 0
	}
	return l.Open.HostMTU
}

// Place is where a command can run, at one router.
type Place string

// The places.
const (
	InRouter Place = "router"
	InHost   Place = "host"
	// AmongTools has the network of a daemon's router, and the files of the user's image.
	AmongTools Place = "tools"
)

// Entrance is the way to a place.
type Entrance struct {
	// Container is empty in bare namespaces. Then PID is that of a process in them.
	Container string
	PID       int
	// Node is the command that runs microloop-node.
	Node []string
}

// Entrance returns the way to a place at a router.
func (s *Lab) Entrance(router spf.Router, place Place) Entrance {
	e := Entrance{PID: s.built.RouterPIDs[router]}
	if place == InHost {
		e.PID = s.built.HostPIDs[router]
	}
	e.Container, e.Node = s.process.Container(router, place)
	return e
}

// Event applies one to a lab that stays up, and returns when the network has settled.
func (s *Lab) Event(ctx context.Context, script *lab.Script) (*lab.Record, error) {
	reply, err := s.call(ctx, fabric.Request{Event: script})
	if err != nil {
		return nil, err
	}
	s.starts.Apply(reply.Changes, len(script.Configs[0].Prefixes))
	s.starts.Fill(reply.Record)
	return reply.Record, nil
}

// Loops tells, about once a second, of the user's packets that loop between two events.
func (s *Lab) Loops() <-chan roundabout.Seen { return s.loops }

func (s *Lab) passOn(seen roundabout.Seen) {
	select {
	case s.loops <- seen:
	default:
	}
}

// Alive ends, with the cause, when the lab does.
func (s *Lab) Alive() context.Context { return s.alive }
