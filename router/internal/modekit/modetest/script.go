package modetest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"microloop/internal/spf/spftest"
)

// Player is a router that can follow a script. A test embeds a Stage, and adds its mode's own inputs.
type Player interface {
	// Do carries out an input, and fails if it does not know it.
	Do(verb string, args []string) error
	// Observe may log what the mode does not tell. It is called after each input and each timer.
	Observe()
	stage() *Stage
}

// PlayScripts plays the traces in testdata. A line is an input, a colon, and all that the router does
// in return. A line that starts with "==" begins with a new router, and one with "#" is a comment.
func PlayScripts(t *testing.T, newPlayer func() Player) {
	t.Helper()
	files, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatalf("there are no scripts: %v", err)
	}
	for _, file := range files {
		playScript(t, file, newPlayer)
	}
}

func playScript(t *testing.T, file string, newPlayer func() Player) {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	var p Player
	for i, line := range strings.Split(string(text), "\n") {
		if line == "" || strings.HasPrefix(line, "#") {
			continue
		}
		if strings.HasPrefix(line, "==") {
			p = newPlayer()
			continue
		}
		input, want, found := strings.Cut(line, ":")
		if !found {
			t.Fatalf("%s:%d: the line has no colon", file, i+1)
		}
		want = strings.TrimSpace(want)
		got, err := play(p, strings.Fields(input))
		if err != nil {
			t.Fatalf("%s:%d: %v", file, i+1, err)
		}
		if got != want {
			t.Errorf("%s:%d: %s\n got: %s\nwant: %s", file, i+1, input, got, want)
		}
	}
}

// play returns all that a router does on one input. The input "wait 200ms" lets time pass.
func play(p Player, input []string) (string, error) {
	s := p.stage()
	s.Trace = nil
	var wait time.Duration
	var err error
	if input[0] == "wait" {
		wait, err = time.ParseDuration(input[1])
	} else {
		err = p.Do(input[0], input[1:])
	}
	if err != nil {
		return "", err
	}
	p.Observe()
	s.runUntil(s.now+wait, p.Observe)
	var texts []string
	for _, entry := range s.Trace {
		texts = append(texts, entry.Text)
	}
	return strings.Join(texts, ", "), nil
}

// Do carries out the inputs that all scripts share.
//
//	lsp XY 9          X's LSP sets X to Y to metric 9 or "drained", and SPF runs
//	lsp XY,YX fail    it removes both directions; "repaired" does so with protection
//	lsp X             it flips X's overload bit; "lsp X,XY 9" changes a metric too
//	news XY 9         any of those without SPF, which "spf" then runs
//	begin-spf         SPF takes its view, on which "spf" will finish
//	route Y           the FIB's route to Y is shown
//	write-time 50ms   routes take so long to be written
//	network XY1 XS2   the router starts afresh with these links
func (s *Stage) Do(verb string, args []string) (err error) {
	switch verb {
	case "lsp":
		s.hear(args)
		s.Compute()
	case "news":
		s.hear(args)
	case "begin-spf":
		s.begun = s.Graph()
	case "spf":
		s.Compute()
	case "route":
		s.Log(s.Describe(s.Planned(s.Network.Router(args[0]).Dest())))
	case "write-time":
		s.writeTime, err = time.ParseDuration(args[0])
	case "network":
		s.join(spftest.Parse(s.Network.Names, strings.Join(args, " ")))
		s.Start(s.factory)
	default:
		err = fmt.Errorf("unknown input %q", verb)
	}
	return err
}

func (s *Stage) hear(args []string) {
	var metric uint32
	var protected bool
	if len(args) > 1 {
		metric = Metric(args[1])
		protected = args[1] == "repaired"
	}
	news := s.Change(metric, strings.Split(args[0], ",")...)
	for i := range news.Changes {
		news.Changes[i].Protected = protected
	}
	s.Mode.News(news)
}

// Metric reads one in a script, where "fail" and "repaired" stand for 0.
func Metric(word string) uint32 {
	if word == "fail" || word == "repaired" {
		return 0
	}
	return spftest.Metric(word)
}

// Observe logs nothing.
func (*Stage) Observe() {}

func (s *Stage) stage() *Stage { return s }
