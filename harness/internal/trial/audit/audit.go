// Package audit holds the witnesses of a trial against each other: each packet against the journal, and
// each loop against the prediction.
package audit

import (
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial/setup"
	"microloop/harness/internal/trial/witness/journal"
	"microloop/harness/internal/trial/witness/packets"
	"microloop/harness/internal/trial/witness/prediction"
	"microloop/internal/forwarding"
	"microloop/internal/spf"
)

// Unexplained is the fate of a packet that vanished where the journal would have it go on.
const Unexplained forwarding.Fate = "unexplained"

// Findings is the audit's verdict on the packets.
type Findings struct {
	// LostBy counts the lost probes by cause, and LastLoss is when the last of them was last seen.
	LostBy   map[forwarding.Fate]int
	LastLoss time.Duration
	// Unexplained counts the hops and losses that the journal does not allow, and Objection is the first.
	Unexplained int
	Objection   Objection
	// Witnessed counts the writes toward destinations that packets showed to happen when the journal says.
	Witnessed int
	// Shunned is nil if the flows spread over equal-cost hops as chance allows.
	Shunned *Shunned
}

// Objection is something that a packet did against the journal.
type Objection struct {
	Hop  packets.Hop
	What string
}

// Audit checks one trial.
type Audit struct {
	setup      *setup.Setup
	wiring     *lab.Wiring
	index      *journal.Index
	prediction *prediction.Prediction
	// dawdling is how long after its arrival a router may still drop a packet.
	dawdling time.Duration

	findings  Findings
	witnessed map[write]bool
	// offers has one for each arc. The flows in aimed are no fair draws.
	offers []offer
	aimed  map[flow]bool
	// router is the one that a packet has come to, and route the one that it is taken to have.
	router forwarding.Router
	route  *forwarding.Route
	// routes and outcomes are room for possible.
	routes   []forwarding.Route
	outcomes []forwarding.Outcome
}

// New returns an audit that has seen no packet. Dawdling is how long a router may take to forward one.
func New(s *setup.Setup, p *prediction.Prediction, index *journal.Index, dawdling time.Duration) *Audit {
	a := &Audit{
		setup:      s,
		wiring:     s.Wiring,
		index:      index,
		prediction: p,
		dawdling:   dawdling,
		findings:   Findings{LostBy: map[forwarding.Fate]int{}},
		witnessed:  map[write]bool{},
		offers:     make([]offer, len(s.Wiring.Heads)),
		aimed:      aimedFlows(&s.Script),
	}
	a.router.Route = func(forwarding.Target) forwarding.Route { return *a.route }
	return a
}

// Predicted reports whether a loop that the journal or the packets show is one that the prediction has.
func (a *Audit) Predicted(dest spf.Dest, routers []spf.Router) bool {
	return a.prediction.Predicts(dest, routers)
}

// Journey checks each hop of a packet, and its end. It returns the packet's fate.
func (a *Audit) Journey(j *packets.Journey) forwarding.Fate {
	a.checkHops(j.Hops)
	// A check that comes out of its router has ended as it should.
	fate := forwarding.Forwarded
	if j.Kind != packets.Check || len(j.Hops) == 1 {
		fate = a.fateAfter(j.Last())
	}
	if fate == Unexplained {
		a.object(j.Last(), "vanished although the journalled routes would have forwarded it")
	}
	a.compare(j.Twin, j.Hops)
	if j.Kind == packets.Probe && fate != forwarding.Delivered {
		a.countLoss(j.Last(), fate)
	}
	return fate
}

// Stray objects to a hop of a packet that is not under way.
func (a *Audit) Stray(h *packets.Hop) { a.object(h, "was never sent, or had ended its journey") }

// Findings returns the verdict on the packets so far.
func (a *Audit) Findings() Findings {
	a.findings.Witnessed = len(a.witnessed)
	a.findings.Shunned = a.shunned()
	return a.findings
}

func (a *Audit) object(h *packets.Hop, what string) {
	if a.findings.Unexplained == 0 {
		a.findings.Objection = Objection{*h, what}
	}
	a.findings.Unexplained++
}

func (a *Audit) countLoss(last *packets.Hop, cause forwarding.Fate) {
	lostAt := last.Entered
	if cause == forwarding.DeadLink && !last.Lost {
		lostAt = last.Left // when its router sent it into the link
	}
	a.findings.LostBy[cause]++
	a.findings.LastLoss = max(a.findings.LastLoss, lostAt)
}
