package compare

import (
	"slices"

	"microloop/experiments"
)

var (
	// hellos are sent whatever happens, so their number only tells how long a trial was.
	hellos = []string{"hello", "ospf_hello"}
	// flooding has the messages that carry a protocol's news.
	flooding = []string{"lsp", "csnp", "psnp", "ospf_description", "ospf_request", "ospf_update", "ospf_ack", "udp"}
)

// The measures of what a mode costs.
var (
	Flooding    = messages("flooding", func(kind string) bool { return slices.Contains(flooding, kind) })
	OwnMessages = messages("own", func(kind string) bool {
		return !slices.Contains(flooding, kind) && !slices.Contains(hellos, kind)
	})
	Writes       = Measure{Name: "FIB writes", Of: func(t *Trial) (float64, bool) { return float64(t.FIBWrites), true }}
	Segments     = count("Segments", func(t *Trial) experiments.Optional { return t.Segments })
	ExtraEntries = count("Extra FIB entries", func(t *Trial) experiments.Optional { return t.ExtraEntries })
)

func messages(key string, counts func(kind string) bool) Measure {
	return Measure{Key: key, Name: "Messages", Of: func(t *Trial) (sum float64, _ bool) {
		for kind, sent := range t.Control {
			if counts(kind) {
				sum += float64(sent)
			}
		}
		return sum, true
	}}
}

func count(name string, of func(*Trial) experiments.Optional) Measure {
	m := optional("", name, of)
	m.Unit = ""
	return m
}
