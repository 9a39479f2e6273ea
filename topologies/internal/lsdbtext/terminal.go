// Package lsdbtext reads link-state databases as routers show them, pasted from a terminal.
//
// FRR names an LSP by its hostname, and a neighbour by its system ID. It lists the LSPs in the order of those
// IDs, so the two are matched by order, and the match is accepted if every link then has both ends.
package lsdbtext

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/lsdb"
)

const advice = "paste the whole output of `show isis database detail`, " +
	"or of `show ip ospf database router` and `network`"

var (
	// sign matches a heading of a database, or a key of FRR's JSON.
	sign = regexp.MustCompile(`(?im)` + anyOf(
		`^\s*IS-IS .{0,80}link.state database`,
		`^\s*LSP ?ID\s+(PduLen|LSP Seq|Seq Number)`,
		`^\s*OSPF Router with ID`,
		`^\s*OSPF database, Area`,
		`^\s*(Router|Net|Network) Link States \(Area`,
		`"(router|network)LinkStates"\s*:`,
		`"areas"\s*:\s*\[\s*\{\s*"area"\s*:`,
	))
	escapes = regexp.MustCompile(`\x1b\[[0-9;?]*[A-Za-z]|\x1b[=>]|[\x07\x08]`)
	// jsonStart does not match the {master} of a prompt.
	jsonStart = regexp.MustCompile(`^\s*\{\s*("|$)`)
	pager     = regexp.MustCompile(`(?i)<?--+ ?\(?more( \d+%)?\)? ?--+>?|^lines \d+-\d+(/\d+)?|\(END\)`)
)

// Is reports whether the start of a text shows a database.
func Is(start string) bool { return sign.MatchString(start) || isBIRD(start) }

func isBIRD(text string) bool { return birdSign.MatchString(withoutTerminal(text)) }

// withoutTerminal takes out its escapes.
func withoutTerminal(text string) string { return escapes.ReplaceAllString(text, "") }

// session is all that a terminal's log has shown so far.
type session struct {
	*draft.Draft
	line int
	isisReader
	ospfReader
	// flaws has the first error in each scope.
	flaws map[lsdb.Scope]error
	// doubts has the first reason why each scope may lack prefixes.
	doubts map[lsdb.Scope][]string
	// values counts the entries, subnets and hostnames that are held, and each advert as valuesPerAdvert.
	values int
}

const (
	// mostValues bounds the memory.
	mostValues      = 1_500_000
	valuesPerAdvert = 2
	// longestLine is more than any router writes, and bounds the work of the patterns.
	longestLine = 1000
)

// Read takes in every database of a text, and builds the one that is chosen.
func Read(d *draft.Draft, text string) error {
	text = withoutTerminal(text)
	if !sign.MatchString(text) && birdSign.MatchString(text) {
		return readBIRD(d, text)
	}
	s := newSession(d)
	if err := s.readAll(text); err != nil {
		return err
	}
	db, err := s.choose()
	if err != nil {
		return err
	}
	return db.Build(d)
}

func newSession(d *draft.Draft) *session {
	s := &session{Draft: d, flaws: map[lsdb.Scope]error{}}
	s.doubts = map[lsdb.Scope][]string{}
	s.externals = map[string]*lsdb.RouteLSAs{}
	s.levels = map[lsdb.Scope][]*lsp{}
	s.hostnames = map[string]string{}
	s.areas = map[lsdb.Scope]*lsdb.Database{}
	return s
}

func (s *session) readAll(text string) (err error) {
	for text != "" {
		s.line++
		if text, err = s.readNext(text); err != nil {
			return err
		}
		if s.values > mostValues {
			return s.Errorf(s.line, "the database has more entries than the limit of %d", mostValues)
		}
	}
	s.endListing()
	return nil
}

// readNext reads a line or a document of JSON, and returns what follows it.
func (s *session) readNext(text string) (rest string, err error) {
	line, rest, _ := strings.Cut(text, "\n")
	if jsonStart.MatchString(line) {
		return s.readJSON(text)
	}
	s.readLine(line)
	return rest, nil
}

func (s *session) choose() (*lsdb.Database, error) {
	scopes := slices.Collect(maps.Keys(s.levels))
	for scope, db := range s.areas {
		if db.Len() > 0 || len(db.Listed) > 0 || s.flaws[scope] != nil {
			scopes = append(scopes, scope)
		}
	}
	if scopes == nil && s.hasAristaOSPF {
		return nil, s.Errorf(0, "this is OSPF's database as Arista shows it, which is not read; "+
			"give a capture of OSPF, made while an adjacency comes up")
	}
	if scopes == nil {
		return nil, s.Errorf(0, "this shows a database without its links; %s", advice)
	}
	scope, err := lsdb.Choose(s.Draft, scopes)
	if err != nil {
		return nil, err
	}
	if scope.Protocol == lsdb.ISIS {
		return s.levelWithOther(scope)
	}
	if s.areas[scope].Len() == 0 && s.flaws[scope] == nil {
		return nil, s.Errorf(0, "this lists LSAs without their links; on Junos, give `show ospf database extensive`")
	}
	return s.wholeArea(scope), s.flaws[scope]
}

// levelWithOther leaves out the other level if that cannot be read.
func (s *session) levelWithOther(scope lsdb.Scope) (*lsdb.Database, error) {
	if s.hasRisks && systemsOf(s.levels[scope]) != nil {
		s.Noticef("shared-risk groups are not read from text; a capture has them")
	}
	db, err := s.level(scope)
	if err != nil {
		return nil, err
	}
	db.Doubts = s.doubts[scope]
	if other := scope.OtherLevel(); s.levels[other] != nil {
		db.OtherLevel, _ = s.level(other)
	}
	return db, nil
}

func (s *session) readLine(line string) {
	line = tidy(line)
	if line != "" {
		s.readISIS(line)
		s.readOSPF(line)
	}
}

// tidy takes out a pager's marks and spare white space. It empties a line that is too long.
func tidy(line string) string {
	// Looking for these words is much faster than the pattern is.
	mayHavePager := strings.Contains(line, "--") || strings.Contains(line, "lines ") || strings.Contains(line, "(END)")
	if mayHavePager {
		line = pager.ReplaceAllString(line, " ")
	}
	line = strings.Join(strings.Fields(line), " ")
	if len(line) > longestLine {
		return ""
	}
	return line
}

// flaw keeps an error for the case that its scope is chosen.
func (s *session) flaw(scope lsdb.Scope, line int, format string, args ...any) {
	s.flaws[scope] = cmp.Or(s.flaws[scope], s.Errorf(line, format, args...))
}

// number reads digits that a pattern has matched. One that is too large becomes the largest.
func number(digits string, base int) uint32 {
	digits = strings.TrimPrefix(strings.ToLower(digits), "0x")
	n, _ := strconv.ParseUint(digits, base, 32)
	return uint32(n)
}
