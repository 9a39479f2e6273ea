package command

import (
	"io"
	"time"

	"microloop/harness/internal/advice/plan"
)

type planJSON struct {
	Warnings []string   `json:"warnings,omitempty"`
	Event    string     `json:"event"`
	Back     bool       `json:"back,omitempty"`
	WaitMS   float64    `json:"wait_ms"`
	Before   []planStep `json:"before,omitempty"`
	Steps    []planStep `json:"steps"`
	After    []planStep `json:"after,omitempty"`
	// Events divides the steps of a window.
	Events  []eventJSON `json:"events,omitempty"`
	Area    string      `json:"area,omitempty"`
	Family  string      `json:"family,omitempty"`
	Covers  string      `json:"covers"`
	LeftOut []string    `json:"left_out,omitempty"`
	Notes   []string    `json:"notes"`
}

type eventJSON struct {
	Event string `json:"event"`
	First string `json:"first,omitempty"`
	Steps []int  `json:"steps"`
	Then  string `json:"then,omitempty"`
}

func (p *shownPlan) printJSON(w io.Writer) error {
	form := planJSON{
		Warnings: p.warnings,
		Event:    p.events(),
		Back:     p.back,
		WaitMS:   float64(p.wait) / float64(time.Millisecond),
		Area:     p.t.Area,
		Family:   p.t.Family,
		Covers:   p.covers(),
		LeftOut:  p.leftOut(),
		Notes:    p.notes,
	}
	if len(p.window) > 1 {
		form.Steps = namedSteps(p.t, p.window.Steps())
		form.Events = p.eventsJSON()
		return printIndented(w, form)
	}
	made := 0
	list := func(steps []plan.Step) []planStep {
		named := namedSteps(p.t, steps)
		for i := range named {
			if made > 0 {
				named[i].Number = made + named[i].Step
			}
		}
		made += plan.Count(steps)
		return named
	}
	form.Before = list(p.window[0].Before)
	form.Steps = list(p.window[0].Moves)
	form.After = list(p.window[0].After)
	return printIndented(w, form)
}

func (p *shownPlan) eventsJSON() (events []eventJSON) {
	made := 0
	for _, part := range p.window {
		e := eventJSON{Event: part.Event.Text, Steps: []int{}}
		for range plan.Count(part.Steps()) {
			made++
			e.Steps = append(e.Steps, made)
		}
		switch part.Switches {
		case plan.OnFirst:
			e.First = switching(part)
		case plan.OffLast:
			e.Then = switching(part)
		}
		events = append(events, e)
	}
	return events
}
