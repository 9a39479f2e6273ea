package event

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"microloop/internal/spf"
	"microloop/internal/suggest"
)

const latestEvent = 10 * time.Minute

// Parse returns events in order of time. Each text holds one, or several with semicolons between them.
func (n *Network) Parse(texts ...string) ([]Event, error) {
	var s []Event
	for _, text := range texts {
		commands, err := Split(norm.NFC.String(text))
		if err != nil {
			return nil, fmt.Errorf("event %q: %w", text, err)
		}
		for _, words := range commands {
			p := parser{Network: n, words: words}
			steps, err := p.command()
			if err != nil {
				return nil, fmt.Errorf("event %q: %w", Join(words...), err)
			}
			s = append(s, steps...)
		}
	}
	if len(s) == 0 {
		return nil, errors.New("the scenario is empty; write an event such as link-down A B")
	}
	slices.SortStableFunc(s, func(a, b Event) int { return cmp.Compare(a.At, b.At) })
	if s[0].At != 0 {
		return nil, fmt.Errorf("event %q: times count from the first event, so one must be at 0", s[0].Text)
	}
	return s, nil
}

type parser struct {
	*Network
	words []string
}

// command reads all the words, as one event or as the several that it stands for.
func (p *parser) command() ([]Event, error) {
	e, err := p.event()
	if err != nil {
		return nil, err
	}
	steps := []Event{e}
	switch {
	case e.Kind.OnRouter():
		steps, err = p.furtherRouters(e)
	case e.Kind == LinkFlap:
		steps, err = p.flap(e)
	}
	if err != nil {
		return nil, err
	}
	if len(p.words) > 0 {
		return nil, fmt.Errorf("%q is one word too many; quote a name that holds spaces", p.words[0])
	}
	return steps, nil
}

// furtherRouters reads `+ B + C`, and returns the first router's event with one like it for each.
func (p *parser) furtherRouters(first Event) ([]Event, error) {
	steps := []Event{first}
	for p.accept("+") {
		router, err := p.router()
		if err != nil {
			return nil, err
		}
		e := first
		e.Router = router
		e.Joined = true
		steps = append(steps, e)
	}
	return steps, nil
}

func (p *parser) next(what string) (string, error) {
	if len(p.words) == 0 {
		return "", fmt.Errorf("%s is missing", what)
	}
	word := p.words[0]
	p.words = p.words[1:]
	return word, nil
}

func (p *parser) accept(word string) bool {
	found := len(p.words) > 0 && p.words[0] == word
	if found {
		p.words = p.words[1:]
	}
	return found
}

func (p *parser) event() (Event, error) {
	e := Event{Text: Join(p.words...)}
	if p.accept("at") {
		word, err := p.next("the time")
		if err != nil {
			return e, err
		}
		if e.At, err = time.ParseDuration(word); err != nil || e.At < 0 || e.At > latestEvent {
			return e, fmt.Errorf("%q is not a time from 0 to %v with a unit, such as 100ms", word, latestEvent)
		}
	}
	word, err := p.next("the kind of event")
	if err != nil {
		return e, err
	}
	e.Kind = Kind(word)
	switch {
	case !slices.Contains(Kinds, e.Kind):
		names := make([]string, len(Kinds))
		for i, k := range Kinds {
			names[i] = string(k)
		}
		err = fmt.Errorf("there is no kind of event %q%s", word, suggest.Hint(word, names))
	case e.Kind.OnRouter():
		e.Router, err = p.router()
	case e.Kind == Metric:
		err = p.metric(&e)
	default:
		var arcs []spf.ArcID
		arcs, err = p.interfaces(e.Kind)
		e = e.On(arcs)
		if err == nil && e.Kind == LinkLossy {
			err = p.loss(&e)
		}
	}
	return e, err
}

func (p *parser) router() (spf.Router, error) {
	name, err := p.next("a router")
	if err != nil {
		return 0, err
	}
	return FindRouter(p.Routers, name)
}

func (p *parser) metric(e *Event) error {
	arcs, err := p.arcs()
	if err != nil {
		return err
	}
	if len(arcs) != len(p.Interface(arcs[0])) {
		return errors.New("a metric change takes one link, or one member's interface to a LAN")
	}
	*e = e.On(p.inFileOrder(arcs))
	if e.Metrics[0], err = p.newMetric(); err != nil {
		return err
	}
	if lan := p.Links[e.Links[0]].LAN; lan != "" {
		if len(p.words) > 0 {
			return fmt.Errorf("a member has one metric to the LAN %q, and there is none back", lan)
		}
		return nil
	}
	e.Metrics[1] = e.Metrics[0]
	if len(p.words) > 0 {
		e.Metrics[1], err = p.newMetric()
	}
	if arcs[0] != spf.ArcsOf(e.Links[0])[0] {
		slices.Reverse(e.Metrics[:])
	}
	return err
}

func (p *parser) newMetric() (uint32, error) {
	word, err := p.next("the new metric")
	if err != nil {
		return 0, err
	}
	n, err := strconv.ParseUint(word, 10, 32)
	if err != nil || n < 1 || n > uint64(spf.Drained) {
		return 0, fmt.Errorf("metric %q is not a whole number from 1 to %d", word, spf.Drained)
	}
	return uint32(n), nil
}

func (p *parser) loss(e *Event) error {
	word, err := p.next("the share to lose, such as 30%,")
	if err != nil {
		return err
	}
	number, isPercent := strings.CutSuffix(word, "%")
	percent, err := strconv.ParseFloat(number, 64)
	inRange := percent >= 0 && percent <= 100
	if err != nil || !isPercent || !inRange {
		return fmt.Errorf("%q is not a share from 0%% to 100%%", word)
	}
	e.Loss = percent / 100
	e.CompletionsOnly = p.accept("completions")
	return nil
}
