package speaker

import (
	"slices"
	"time"

	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/internal/timing"
	"microloop/router/mode"
)

// decisionProcess runs SPF (ISO 10589, 7.2). A run covers the news known when it starts. Later news
// is gathered in one following run, which ends the modelled time after the last of it.
type decisionProcess struct {
	*local
	topology *topology
	silence  silence
	// backoff is nil if the router has none.
	backoff timing.Backoff
	// waiting is pending during the back-off before a run.
	waiting *timer
	running *timer
	// following is pending only while running is.
	following *timer
	// runningOn is the view of the run under way, or nil if that run takes the view at its end.
	runningOn *spf.Graph
	// last is the view of the last run that finished.
	last     *spf.Graph
	listener decisionListener
}

type decisionListener interface {
	// computed is called when a run has finished.
	computed(view *spf.Graph)
}

// forget drops the runs that were planned. Their timers must have been stopped.
func (d *decisionProcess) forget() {
	d.waiting = nil
	d.running = nil
	d.following = nil
	d.backoff = timing.NewBackoff(d.config.Policy, &d.config.Timing)
	d.silence = silence{}
}

// learn takes in a router's new advert, and schedules SPF if that is called for. It reports whether
// any route may have changed.
func (d *decisionProcess) learn(router spf.Router, a *advert) (news mode.News, changed bool) {
	hadPrefix := d.topology.hasPrefix(router)
	sharesOthers := !slices.Equal(sharedOf(d.topology.advertOf(router)), sharedOf(a))
	// The overload bit of a router that could not be reached, such as one that has restarted, changes no path.
	returning := a != nil && a.overloaded != d.topology.overloaded(router) && d.outOfTouch(router)
	news = d.topology.replace(router, a)
	if returning {
		news.OverloadChanged = false
	}
	prefixesChanged := sharesOthers || hadPrefix != d.topology.hasPrefix(router)
	changed = len(news.Changes) > 0 || news.OverloadChanged || prefixesChanged
	if changed {
		d.note(routing.Note{Kind: routing.NoteLSP, Peer: router})
	}
	due := changed || d.silence.limit.pending()
	mustWait := d.awaitEnds(news)
	if due && !mustWait {
		d.schedule()
	}
	return news, changed
}

// outOfTouch reports whether the database has an LSP of a router that no link leads to. With it, a
// router that has restarted would attract traffic before anyone heard of its overload (RFC 5306, 3.2.2).
func (d *decisionProcess) outOfTouch(router spf.Router) bool {
	if router == routing.NoPeer || d.topology.advertOf(router) == nil {
		return false
	}
	return !slices.Contains(d.reachable(), router)
}

func (d *decisionProcess) reachable() []spf.Router {
	return d.topology.graph().Component(d.config.Router)
}

// schedule starts a run after the back-off.
func (d *decisionProcess) schedule() {
	if d.backoff == nil {
		d.start()
		return
	}
	wait := d.backoff.Event(d.timers.now)
	if d.waiting.pending() {
		return
	}
	d.note(routing.Note{Kind: routing.NoteBackoff, Peer: routing.NoPeer, Text: wait.Round(time.Microsecond).String()})
	d.waiting = d.timers.after(wait, func() {
		d.backoff.Run()
		d.start()
	})
}

// runAfter replaces the run under way with one that ends after a wait, and covers all news until then.
func (d *decisionProcess) runAfter(wait time.Duration) {
	d.running.Stop()
	d.running = d.timers.after(wait, d.finish)
	d.runningOn = nil
}

func (d *decisionProcess) computing() bool {
	return d.silence.limit.pending() || d.waiting.pending() || d.running.pending()
}

func (d *decisionProcess) start() {
	takes := d.pace.modelled[timing.SPF]
	switch {
	case !d.running.pending():
		d.running = d.timers.after(takes, d.finish)
		d.runningOn = d.topology.graph()
	case d.running.at == d.timers.now+takes:
		// The run began in this very instant, so it covers this news too.
		d.runningOn = d.topology.graph()
	default:
		d.following.Stop()
		d.following = d.timers.after(takes, d.finish)
	}
}

func (d *decisionProcess) finish() {
	d.last = d.runningOn
	if d.last == nil {
		d.last = d.topology.graph()
	}
	d.running = d.following
	d.following = nil
	if d.running.pending() {
		d.runningOn = d.topology.graph()
	}
	d.note(routing.Note{Kind: routing.NoteSPF, Peer: routing.NoPeer})
	d.listener.computed(d.last)
}
