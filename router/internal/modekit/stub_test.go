package modekit_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
	"time"

	"microloop/internal/forwarding"
	"microloop/internal/routing"
	"microloop/router/internal/modekit"
	"microloop/router/internal/modekit/modetest"
	"microloop/router/mode"
)

const (
	ms    = time.Millisecond
	names = "XYSRT"
	// square is the figure of RFC 6976: each link with its metric.
	square = "XY1 XS1 YR1 SR2"
)

// stub is router X. It logs every note, and never reports that routes have been written.
type stub struct {
	*modetest.Stage
}

func newStub(definition modekit.Definition, links string) *stub {
	s := &stub{modetest.NewStage("X", names, links)}
	s.Start(func(modekit.Router) mode.Mode { return definition.New(s) })
	return s
}

func (s *stub) Install(routes []forwarding.Route, _ func()) { s.Stage.Install(routes, nil) }

func (s *stub) Record(n routing.Note) {
	if n.Kind == routing.NoteType {
		n.Text = s.Network.Name(n.Peer) + " is " + n.Text
	}
	s.Log(cmp.Or(n.Text, string(n.Kind)))
}

// learn gives the mode news at some time, and runs SPF.
func (s *stub) learn(at time.Duration, news mode.News) {
	s.RunUntil(at)
	s.Mode.News(news)
	s.Compute()
}

func (s *stub) order(link string, metric uint32) routing.MetricChange {
	a := s.Network.Arc(link)
	return routing.MetricChange{From: a.From, To: a.To, Arc: a.ID, Metric: metric}
}

func (s *stub) command(changes ...routing.MetricChange) {
	s.Mode.Command(routing.Command{Metrics: changes})
}

// play is what happens to a router, and all that it must do in return, each after its time in milliseconds.
type play struct {
	inputs func(*stub)
	want   string
}

func requirePlays(t *testing.T, definition modekit.Definition, links string, plays map[string]play) {
	t.Helper()
	for name, p := range plays {
		s := newStub(definition, links)
		p.inputs(s)
		s.RunUntil(time.Minute)
		var done []string
		for _, entry := range s.Trace {
			done = append(done, fmt.Sprint(entry.At.Milliseconds(), " ", entry.Text))
		}
		if got := strings.Join(done, ", "); got != p.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, p.want)
		}
	}
}
