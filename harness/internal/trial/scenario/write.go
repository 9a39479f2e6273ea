package scenario

import (
	"fmt"
	"strconv"
	"strings"

	"microloop/internal/event"
	"microloop/topologies"
)

// Write returns an event as text that Parse reads back.
func Write(t *topologies.Topology, e event.Event) string {
	var words []string
	if e.At > 0 {
		words = []string{"at", strings.Replace(e.At.String(), "µ", "u", 1)}
	}
	words = append(words, string(e.Kind))
	if e.Kind.OnRouter() {
		return event.Join(append(words, t.Routers[e.Router].Name)...)
	}
	words = append(words, Names(t).Words(e.Arcs)...)
	switch e.Kind {
	case event.Metric:
		words = append(words, fmt.Sprint(e.Metrics[0]))
		if t.Links[e.Arcs[0].Link()].LAN == "" {
			words = append(words, fmt.Sprint(e.Metrics[1]))
		}
	case event.LinkLossy:
		words = append(words, strconv.FormatFloat(100*e.Loss, 'f', -1, 64)+"%")
		if e.CompletionsOnly {
			words = append(words, "completions")
		}
	}
	return event.Join(words...)
}
