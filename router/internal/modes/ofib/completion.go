package ofib

import (
	"slices"

	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/router/mode"
)

// inbox keeps the newest epoch that each neighbour has completed for each subject, because a
// completion message can arrive before the LSP that it belongs to.
type inbox map[completion]uint64

type completion struct {
	from    spf.Router
	subject subject
}

func (m *ordered) receiveCompletion(from spf.Router, message mode.Message) {
	m.Router.Record(routing.Note{Kind: routing.NoteCompletion, Peer: from})
	about, epoch := readCompletion(message.Data)
	key := completion{from: from, subject: about}
	m.inbox[key] = max(m.inbox[key], epoch)
	if m.update != nil {
		m.checkWaitingLists()
	}
}

func (m *ordered) checkWaitingLists() {
	if !m.Completions {
		return
	}
	for _, t := range m.update.turns {
		// A message about an earlier event cannot know of LSPs newer than those before this one.
		stale := m.epoch(t, m.before)
		completed := func(neighbour spf.Router) bool {
			return m.inbox[completion{from: neighbour, subject: t.subject}] > stale
		}
		t.waiting = slices.DeleteFunc(t.waiting, completed)
		if len(t.waiting) == 0 && !t.open {
			m.open(t)
		}
	}
}

// epoch sums the sequence numbers of a turn's witnesses, taking those in earlier where it has them.
func (m *ordered) epoch(t *turn, earlier map[spf.Router]uint64) uint64 {
	var sum uint64
	for _, router := range t.witnesses {
		sequence, known := earlier[router]
		if !known {
			sequence = m.Router.Advertisement(router).Sequence
		}
		sum += sequence
	}
	return sum
}

func (m *ordered) sendCompletion(t *turn) {
	if !m.Completions || len(t.notify) == 0 {
		return
	}
	message := completionOf(t.subject, m.epoch(t, nil))
	m.Router.After(m.Router.Config().Timing[timing.Completion], func() {
		// Of parallel links one carries the message, a working one if there is any.
		m.notifyOver(workingLinks, t, message)
		m.notifyOver(deadLinks, t, message)
	})
}

// The states of an adjacency, as mode.Router.Neighbour reports them.
const (
	workingLinks = true
	deadLinks    = false
)

// notifyOver sends a message to those on a turn's notification list that some links lead to, and
// takes them off the list.
func (m *ordered) notifyOver(links bool, t *turn, message mode.Message) {
	for port := range m.Router.Config().Ports {
		neighbour, up := m.Router.Neighbour(port)
		i := slices.Index(t.notify, neighbour)
		if up == links && i >= 0 {
			t.notify = slices.Delete(t.notify, i, i+1)
			m.Router.Send(port, message)
		}
	}
}
