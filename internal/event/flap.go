package event

import (
	"fmt"
	"strconv"
	"time"
)

const mostFlaps = 1000

// flap reads `COUNT DOWN [UP]`, and returns each failure and each return.
func (p *parser) flap(e Event) (steps []Event, err error) {
	word, err := p.next("the number of failures, as in `link-flap A B 3 200ms`,")
	if err != nil {
		return nil, err
	}
	count, err := strconv.Atoi(word)
	if err != nil || count < 1 || count > mostFlaps {
		return nil, fmt.Errorf("the number of failures is %q, and must be from 1 to %d", word, mostFlaps)
	}
	down, err := p.spell("the time for which the link is down")
	up := down
	if err == nil && len(p.words) > 0 {
		up, err = p.spell("the time for which the link is up")
	}
	if err != nil {
		return nil, err
	}
	if last := e.At + time.Duration(count)*(down+up) - up; last > latestEvent {
		return nil, fmt.Errorf("the link would last come up at %v, and no event may be later than %v",
			last, latestEvent)
	}
	links := p.Words(e.Arcs)
	addStep := func(kind Kind, lasts time.Duration) {
		e.Kind = kind
		e.Joined = len(steps) > 0
		e.Step = Join("at", e.At.String(), string(kind)) + " " + Join(links...)
		steps = append(steps, e)
		e.At += lasts
	}
	for range count {
		addStep(LinkFail, down)
		addStep(LinkUp, up)
	}
	return steps, nil
}

func (p *parser) spell(what string) (time.Duration, error) {
	word, err := p.next(what)
	if err != nil {
		return 0, err
	}
	d, err := time.ParseDuration(word)
	if err != nil || d <= 0 || d > latestEvent {
		return 0, fmt.Errorf("%s is %q, and must be above 0 and at most %v, with a unit, such as 200ms",
			what, word, latestEvent)
	}
	return d, nil
}
