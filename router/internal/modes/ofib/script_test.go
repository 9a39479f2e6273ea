package ofib

import (
	"fmt"
	"testing"
	"time"

	"microloop/internal/address"
	"microloop/internal/forwarding"
	"microloop/internal/isis"
	"microloop/router/internal/modekit/modetest"
	"microloop/router/mode"
)

// newStage returns router S in this network, whose links have metric 1 but for L R, which has 4.
// L reaches Y through S and X, so when X Y goes down S has rank 1, waits for L and notifies X.
//
//	L - S - X - Y
//	|           |
//	R ----------+
func newStage() *modetest.Stage {
	return modetest.NewStage("S", "LSXYR", "LS1 SX1 XY1 YR1 LR4")
}

// TestScripts plays the traces in testdata. They show the router's states in capitals, those of the
// per-router AAH machine in square brackets, and those of the per-neighbour machines in braces.
func TestScripts(t *testing.T) { modetest.PlayScripts(t, newPlayer) }

type player struct {
	*modetest.Stage
	ofib *ordered
	// subjects has that of each arc's last change.
	subjects map[string]subject
	// aah and sending are the states of the AAH machines that were last logged.
	aah     aahState
	sending [2]bool
}

func newPlayer() modetest.Player {
	s := newStage()
	s.Describe = func(route forwarding.Route) string { return "write " + s.Network.Name(route.Dest.Owner()) }
	s.Start(New(Options{Completions: true}))
	return &player{Stage: s, ofib: s.Mode.(*ordered), subjects: map[string]subject{}, aah: quiescent}
}

// Do adds these inputs to the stage's:
//
//	completion L XY  L has completed for the change that X Y last had; "stale" is for the time before
//	early L XY 9     L has completed for a change whose LSP is yet to come
//	aah L, ack L     a message from L
//	messages, timers-only, advertise R 900ms, lose L     settings, and the loss of an adjacency
func (p *player) Do(verb string, args []string) (err error) {
	switch verb {
	case "lsp", "news":
		p.subjects[args[0]] = p.subjectOf(args[0], args[1])
		err = p.Stage.Do(verb, args)
	case "completion":
		p.complete(args[0], p.subjects[args[1]], p.epoch(args[1]))
	case "stale":
		p.complete(args[0], p.subjects[args[1]], p.epoch(args[1])-1)
	case "early":
		p.complete(args[0], p.subjectOf(args[1], args[2]), p.epoch(args[1])+1)
	case "aah":
		p.ofib.Message(p.portTo(args[0]), mode.Message{Kind: isis.AAH})
	case "ack":
		p.ofib.Message(p.portTo(args[0]), mode.Message{Kind: isis.AAHAck})
	case "messages":
		p.Config().AbandonByMessages = true
	case "timers-only":
		p.ofib.Completions = false
	case "advertise":
		p.Adverts[p.Network.Router(args[0])].ConvergenceTime, err = time.ParseDuration(args[1])
	case "lose":
		p.Down = p.Down.With(p.portTo(args[0]))
	default:
		err = p.Stage.Do(verb, args)
	}
	return err
}

// Observe logs the changes of the AAH machines.
func (p *player) Observe() {
	if state := p.ofib.aah.state; state != p.aah && p.Config().AbandonByMessages {
		p.aah = state
		p.Log(fmt.Sprintf("[%s]", state))
	}
	for port, n := range p.ofib.aah.neighbours {
		if n.sending == p.sending[port] {
			continue
		}
		p.sending[port] = n.sending
		state := "idle"
		if n.sending {
			state = "TX-AAH"
		}
		p.Log(fmt.Sprintf("{%s %s}", p.FarName(port), state))
	}
}

func (p *player) portTo(neighbour string) int { return p.Port(p.Network.Arc("S" + neighbour).ID) }

func (p *player) subjectOf(link, metric string) subject {
	c := p.Propose(link, modetest.Metric(metric))
	return subject{
		Near:      address.System(c.From),
		Far:       address.System(c.To),
		Link:      uint32(c.ID),
		OldMetric: c.Old,
		NewMetric: c.New,
	}
}

// epoch sums the sequence numbers of a link's ends.
func (p *player) epoch(link string) uint64 {
	arc := p.Network.Arc(link)
	return p.Adverts[arc.From].Sequence + p.Adverts[arc.To].Sequence
}

func (p *player) complete(neighbour string, about subject, epoch uint64) {
	p.ofib.Message(p.portTo(neighbour), completionOf(about, epoch))
}
