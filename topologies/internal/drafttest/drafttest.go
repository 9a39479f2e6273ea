// Package drafttest checks what a reader makes of an input.
package drafttest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"microloop/topologies/internal/draft"
)

// Want is the outcome of reading an input.
type Want struct {
	// Links are written as "A>B 1/2 [group] address address", with commas between them, and after them
	// LANs as "lan:NAME A 1 B 2 C 3 [group]". What else is known of routers and metrics follows in words.
	Links string
	// Destinations are written as "PREFIX+ALSO A=1 B=2 #0", where the last is the index of the link or LAN whose
	// subnet it is, and end in "all" if AllPrefixes is set. "none" stands for the empty list, and "" for any.
	Destinations string
	// Error is a part of the error. Links do not count if it is set.
	Error string
	// Notices has a part of each notice, in order. That of a warning starts with "warning: ",
	// or with "link warning: " if it bears only on some links.
	Notices []string
}

// Check gives a reader an empty draft of the file "f", with a choice of area that may be empty.
func (want Want) Check(t *testing.T, area string, read func(*draft.Draft) error) {
	t.Helper()
	var notices []string
	d := draft.New("f", draft.Options{Area: area, Notice: func(text string) { notices = append(notices, text) }})
	err := read(d)
	switch {
	case want.Error != "":
		if err == nil || !strings.Contains(err.Error(), want.Error) {
			t.Errorf("got the error %v, want %q", err, want.Error)
		}
	case err != nil:
		t.Error(err)
	case linksOf(d) != want.Links:
		t.Errorf("got %q, want %q", linksOf(d), want.Links)
	case want.Destinations != "" && cmp.Or(destinationsOf(d), "none") != want.Destinations:
		t.Errorf("got the destinations %q, want %q", destinationsOf(d), want.Destinations)
	}
	if len(notices) != len(want.Notices) {
		t.Fatalf("got the notices %q, want %q", notices, want.Notices)
	}
	for i, notice := range notices {
		part, mustWarn := strings.CutPrefix(want.Notices[i], "warning: ")
		part, mustWarnOfLink := strings.CutPrefix(part, "link warning: ")
		text := strings.TrimPrefix(notice, "f: ")
		warns := slices.Contains(d.Warnings, text)
		warnsOfLink := slices.ContainsFunc(bearingsOf(d), func(b draft.Bearings) bool {
			return slices.Contains(b.Warnings, text)
		})
		if !strings.Contains(notice+"\n", part) || warns != mustWarn || warnsOfLink != mustWarnOfLink {
			t.Errorf("got %q (as a warning: %v, of a link: %v), want %q", notice, warns, warnsOfLink, want.Notices[i])
		}
	}
}

func bearingsOf(d *draft.Draft) (all []draft.Bearings) {
	for _, e := range d.Edges {
		all = append(all, e.Bearings)
	}
	for _, lan := range d.LANs() {
		all = append(all, lan.Bearings)
	}
	return all
}

// destinationsOf writes them as Want.Destinations has them.
func destinationsOf(d *draft.Draft) string {
	var texts []string
	for _, dest := range d.Destinations {
		words := []string{strings.Join(append([]string{dest.Name}, dest.Also...), "+")}
		for _, origin := range dest.Origins {
			words = append(words, fmt.Sprint(d.Routers[origin.Router].Name, "=", origin.Cost))
		}
		if k := slices.IndexFunc(bearingsOf(d), func(b draft.Bearings) bool { return b.Subnet == dest.Name }); k >= 0 {
			words = append(words, fmt.Sprint("#", k))
		}
		texts = append(texts, strings.Join(words, " "))
	}
	if d.AllPrefixes {
		texts = append(texts, "all")
	}
	return strings.Join(texts, ", ")
}

func linksOf(d *draft.Draft) string {
	var links []string
	for _, e := range d.Edges {
		words := []string{
			d.Routers[e.From].Name + ">" + d.Routers[e.To].Name,
			e.Metric.RatString() + "/" + e.Reverse.RatString(),
		}
		if e.SRLG != nil {
			words = append(words, fmt.Sprint(e.SRLG))
		}
		for side := range 2 {
			if address := e.End(side).Address; address != "" {
				words = append(words, address)
			}
		}
		links = append(links, strings.Join(words, " "))
	}
	for _, lan := range d.LANs() {
		words := []string{"lan:" + lan.Name}
		for _, member := range lan.Members {
			words = append(words, d.Routers[member.Router].Name, member.Metric.RatString())
		}
		if lan.SRLG != nil {
			words = append(words, fmt.Sprint(lan.SRLG))
		}
		links = append(links, strings.Join(words, " "))
	}
	for k, bearings := range bearingsOf(d) {
		for _, other := range bearings.AlsoIn {
			links[k] += " also " + other
		}
	}
	return strings.Join(append(links, marksOf(d)...), ", ")
}

func marksOf(d *draft.Draft) (marks []string) {
	for _, r := range d.Routers {
		if r.Overloaded {
			marks = append(marks, r.Name+" overloaded")
		}
		if r.Border {
			marks = append(marks, r.Name+" border")
		}
	}
	if d.MaxMetric != 0 {
		marks = append(marks, fmt.Sprint("at most ", d.MaxMetric))
	}
	if d.Family != "" {
		marks = append(marks, "in "+d.Family)
	}
	return marks
}
