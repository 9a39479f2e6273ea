package ofib

import (
	"slices"
	"testing"
	"time"

	"microloop/internal/forwarding"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
	"microloop/router/internal/modekit/modetest"
	"microloop/router/mode"
)

func TestADestinationWaitsForOneOfItsTurnsGoingDownAndForAllComingUp(t *testing.T) {
	covering := func(open bool, dests ...spf.Dest) *turn {
		return &turn{open: open, covers: func(dest spf.Dest) bool { return slices.Contains(dests, dest) }}
	}
	u := &update{turns: []*turn{covering(true, 0, 1), covering(false, 1, 2)}}
	type allowed struct{ goingDown, comingUp bool }
	for dest, want := range map[spf.Dest]allowed{
		0: {goingDown: true, comingUp: true},
		1: {goingDown: true},
		2: {},
		3: {},
	} {
		got := allowed{goingDown: u.allows(dest, true), comingUp: u.allows(dest, false)}
		if got != want {
			t.Errorf("destination %d: %+v", dest, got)
		}
	}
	u.turns[1].open = true
	if !u.allows(3, false) {
		t.Error("a destination that no turn covers still waits after the last")
	}
}

func TestARoutersEventHasASubjectForEachSetOfWitnesses(t *testing.T) {
	self := newStage().Config().Router
	subject := func(fars ...spf.Router) subject {
		news := mode.News{Origin: self, OverloadChanged: true, Overloaded: true}
		for _, far := range fars {
			news.Changes = append(news.Changes, mode.Change{From: self, To: far, ID: spf.ArcID(far), Old: 1})
		}
		var event modekit.Event
		if err := event.Add(news); err != nil {
			t.Fatal(err)
		}
		return turns(self, &event, newStage().Graph())[0].subject
	}
	if subject().Link != 0 {
		t.Errorf("the router alone has the subject %+v", subject())
	}
	if subject(2) == subject() || subject(2) == subject(0, 2) {
		t.Errorf("one more witness changes nothing: %+v, %+v, %+v", subject(), subject(2), subject(0, 2))
	}
	if subject(0, 2) != subject(2, 0) {
		t.Errorf("the order of the witnesses matters: %+v, %+v", subject(0, 2), subject(2, 0))
	}
}

// parallel is router S with two links to L. It records the ports that it sends on.
type parallel struct {
	*modetest.Stage
	sentOn []int
}

func (p *parallel) Send(port int, _ mode.Message) { p.sentOn = append(p.sentOn, port) }

func TestOfParallelLinksAWorkingOneCarriesTheCompletionMessage(t *testing.T) {
	for down, want := range map[forwarding.Ports]int{
		forwarding.Port(0):         1,
		forwarding.Port(1):         0,
		forwarding.Port(0).With(1): 0,
	} {
		p := &parallel{Stage: modetest.NewStage("S", "LS", "LS1 LS1")}
		p.Down = down
		m := New(Options{Completions: true})(p).(*ordered)
		m.sendCompletion(&turn{notify: []spf.Router{p.Network.Router("L")}})
		p.RunUntil(time.Second)
		if !slices.Equal(p.sentOn, []int{want}) {
			t.Errorf("with ports down %v: sent on %v", slices.Collect(down.All()), p.sentOn)
		}
	}
}
