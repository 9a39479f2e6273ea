package scenario

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/topologies"
)

var network = &topologies.Topology{
	Routers: []topologies.Router{{Name: "A"}, {Name: "B"}, {Name: "New York"}, {Name: "Zürich"}},
	Links: []topologies.Link{
		{From: 0, To: 1, Metric: 1, ReverseMetric: 2, SRLG: []string{"duct"}},
		{From: 1, To: 2, Metric: 1, ReverseMetric: 1},
		{From: 2, To: 1, Metric: 5, ReverseMetric: 5, Name: "backup"},
		{From: 3, To: 0, Metric: 1, ReverseMetric: 1, SRLG: []string{"duct"}},
	},
}

func TestEventsResolve(t *testing.T) {
	for text, want := range map[string]event.Event{
		"link-down B  A":                     {Kind: event.LinkDown, Links: []int{0}},
		`link-up "New York" B nth:2`:         {Kind: event.LinkUp, Links: []int{2}},
		"link-fail link:backup + srlg:duct":  {Kind: event.LinkFail, Links: []int{2, 0, 3}},
		"link-silent A Zu\u0308rich + A B":   {Kind: event.LinkSilent, Links: []int{3, 0}},
		"metric A B 7":                       {Kind: event.Metric, Links: []int{0}, Metrics: [2]uint32{7, 7}},
		"metric B A 7 9":                     {Kind: event.Metric, Links: []int{0}, Metrics: [2]uint32{9, 7}},
		`router-fail New\ York`:              {Kind: event.RouterFail, Router: 2},
		"at 1.5s link-up A B; link-fail A B": {Kind: event.LinkUp, At: 1500 * time.Millisecond, Links: []int{0}},
		"link-lossy A B 12.5% completions": {
			Kind:            event.LinkLossy,
			Links:           []int{0},
			Loss:            0.125,
			CompletionsOnly: true,
		},
	} {
		s, err := Parse(network, text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		got := s[len(s)-1]
		got.Text = ""
		for _, k := range want.Links {
			want.Arcs = append(want.Arcs, spf.ArcsOf(k)[0])
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}

func TestWrongEventsNameTheirCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                    "is empty",
		"link-dwn A B":                        `did you mean "link-down"`,
		"link-down A Zurich":                  `did you mean "Zürich"`,
		"router-fail A +":                     "a router is missing",
		"router-fail A + A":                   "already down",
		"link-down A":                         "a router is missing",
		"link-down A 'New York'":              `no link joins "A" and "New York"`,
		"link-down B 'New York'":              "nth:1 to nth:2",
		"link-down A B C":                     `"C" is one word too many`,
		"link-down srlg:dcut":                 `did you mean "duct"`,
		"link-down 'A B":                      "quote is left open",
		"metric A B 0":                        "from 1 to 16777214",
		"metric A B 16777215":                 "from 1 to 16777214",
		"link-lossy A B 0.3":                  "from 0% to 100%",
		"link-lossy A B NaN%":                 "from 0% to 100%",
		"at 5 link-down A B":                  "with a unit",
		"at 5ms link-down A B":                "one must be at 0",
		"link-fail A B; at 1s link-down A B":  "link A B is already down",
		"router-fail A; at 1s metric A B 3":   "a router of link A B is down",
		"router-up A; at 1s router-up A":      "already up",
		"router-fail A; at 1ms router-down A": "already down",
	} {
		if _, err := Parse(network, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestWhatComesUpStartsDrainedAndWhatGoesDownEndsCut(t *testing.T) {
	s, err := Parse(network,
		"link-up A B", "at 1s router-down Zürich", "at 2s link-fail link:backup", "at 3s link-up link:backup")
	if err != nil {
		t.Fatal(err)
	}
	states := s.States(network)
	start := states[0]
	end := states[4].Shut()
	if start.Metric(1) != spf.Drained || start.Metric(4) != 5 || states[1].Metric(1) != 2 {
		t.Errorf("wrong metrics at the start: %+v", start)
	}
	if !states[4].Alive(3) || end.Alive(3) || states[3].Alive(2) || !end.Alive(2) {
		t.Errorf("wrong links at the end: %+v", end)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`link-fail "New York" B nth:1 + srlg:duct; at 3ms metric A B 4 5; at 1s router-up 'A'`)
	f.Fuzz(func(t *testing.T, text string) {
		commands, err := event.Split(event.Join(text, "x"))
		readsBack := err == nil && slices.Equal(commands[0], []string{text, "x"})
		if utf8.ValidString(text) && !readsBack {
			t.Errorf("quoting %q gave %q, %v", text, commands, err)
		}
		if s, err := Parse(network, text); err == nil {
			if again, err := Parse(network, s.String()); err != nil || !reflect.DeepEqual(s, again) {
				t.Errorf("%q reads back as %v, %v", s, again, err)
			}
		}
	})
}

// onLAN has the links A B, and then on the LAN A B, A C and B C.
func onLAN(t *testing.T) *topologies.Topology {
	const text = "links: [{from: A, to: B}]\nlans: [{name: pop, members: {A: 1, B: 2, C: 3}}]"
	network, err := topologies.Parse("lan", []byte(text), topologies.Options{Metrics: "hops"})
	require.NoError(t, err)
	return network
}

func TestAnEventOnALANTakesAMembersWholeInterface(t *testing.T) {
	network := onLAN(t)
	for text, want := range map[string]struct {
		written string
		failed  []bool
	}{
		"link-fail C lan:pop":   {"link-fail C lan:pop", []bool{false, false, true, true}},
		"link-fail C A":         {"link-fail C lan:pop", []bool{false, false, true, true}},
		"link-fail A B nth:2":   {"link-fail A lan:pop", []bool{false, true, true, false}},
		"link-fail B A nth:1":   {"link-fail A B nth:1", []bool{true, false, false, false}},
		"link-oneway B A nth:1": {"link-oneway B A nth:1", []bool{true, false, false, false}},
		"link-fail lan:pop":     {"link-fail A lan:pop + B lan:pop + C lan:pop", []bool{false, true, true, true}},
		"link-fail lan:pop; link-up A lan:pop; link-up C lan:pop": {
			"link-up C lan:pop", []bool{false, true, false, true},
		},
	} {
		s, err := Parse(network, text)
		require.NoError(t, err)
		assert.Equal(t, want.written, Write(network, s[len(s)-1]))
		assert.Equal(t, want.failed, s.States(network)[len(s)].Failed, text)
	}
	s, err := Parse(network, "metric B lan:pop 7")
	require.NoError(t, err)
	assert.Equal(t, []uint32{1, 1, 1, 7, 1, 1, 7, 1}, s.States(network)[1].Metrics)
}

func TestWrongEventsOnALANNameTheirCause(t *testing.T) {
	for text, want := range map[string]string{
		"link-fail A lan:pap":                      `did you mean "pop"`,
		"metric A lan:pop 5 6":                     "there is none back",
		"metric lan:pop 5":                         "one member's interface",
		"link-oneway lan:pop":                      "has no direction",
		"link-fail A lan:pop; link-down A lan:pop": "link A lan:pop is already down",
		"router-overload A; router-overload A":     "already overloaded",
		"router-silent A; at 1s router-overload A": "already down",
	} {
		_, err := Parse(onLAN(t), text)
		assert.ErrorContains(t, err, want, text)
	}
}
