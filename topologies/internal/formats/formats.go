// Package formats tells the formats apart, and hands each to its reader.
package formats

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"microloop/internal/textfile"
	"microloop/internal/yamlfile"
	"microloop/topologies/internal/containerlab"
	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/graphfile"
	"microloop/topologies/internal/lsdbtext"
	"microloop/topologies/internal/lspcapture"
	"microloop/topologies/internal/native"
	"microloop/topologies/internal/table"
)

// dotComments matches white space and comments of DOT's three kinds.
const dotComments = `(\s+|#.*\n|//.*\n|/\*(?s:.*?)\*/)*`

var (
	// foreignStart matches a Markdown fence, or a comment as in C. Only a table may have one with //.
	foreignStart  = regexp.MustCompile("\\A(```|//|/\\*)")
	xmlStart      = regexp.MustCompile(`\A<(\?xml|!|(\w+:)?graphml)`)
	gmlStart      = regexp.MustCompile(`(?i)\A(#.*\n\s*|[a-z]\w*\s+("[^"]*"|[^\s\[]+)\s+){0,20}graph\s*(#.*\n\s*)*\[`)
	dotStart      = regexp.MustCompile(`(?i)\A` + dotComments + `(strict\s+)?(di)?graph\b\s*("[^"]*"|[\pL\w.]+)?\s*\{`)
	sndlibStart   = regexp.MustCompile(`\A(\?SNDlib native|(META|NODES)\s*\(\s*\n)`)
	repetitaStart = regexp.MustCompile(`\ANODES[ \t]+\d+\s*\n`)
	yamlStart     = regexp.MustCompile(`\A(\{|\[\s*[{\[]|---\s|%YAML|- |["']?\w+["']?:(\s|$))`)
	yamlKey       = regexp.MustCompile(`(?m)^["']?(links|lans|routers|topology)["']?\s*:(\s|$)`)
	// databaseCommand matches a prompt, and any system's command for a database.
	databaseCommand = regexp.MustCompile(`(?im)^[^#\n]+[#>] ?(sh|dis|/routing).*(isis|ospf).*(database|lsdb|lsa)`)
	title           = regexp.MustCompile(`\Atopology: +\w`)
	keyOrItem       = regexp.MustCompile(`\A(\s|- |["']?\w+["']?:)`)
)

// sample is how much of a text is looked at to tell its format.
const sample = 1 << 16

// Read decodes the content of a file, which alone decides its format.
func Read(file string, content io.Reader, opts draft.Options) (*draft.Draft, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	d := draft.New(file, opts)
	base := strings.TrimSuffix(filepath.Base(file), ".gz")
	d.NameAfter(strings.TrimSuffix(base, filepath.Ext(base)))
	input := bufio.NewReader(content)
	const gzipMagic = "\x1f\x8b"
	if start, _ := input.Peek(len(gzipMagic)); string(start) == gzipMagic {
		unpacked, err := gzip.NewReader(input)
		if err != nil {
			return nil, d.Errorf(0, "the gzip file is damaged: %w", err)
		}
		input = bufio.NewReader(unpacked)
	}
	start, _ := input.Peek(512)
	if lspcapture.Is(start) {
		return d, lspcapture.Read(d, input)
	}
	if err := refuseBinary(d, start); err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(input, textfile.MaxBytes+1))
	if err != nil {
		return nil, d.Errorf(0, "the file cannot be read to its end: %w", err)
	}
	text, err := textfile.Decode(file, data, opts.Notice)
	if errors.Is(err, textfile.ErrBinary) {
		return nil, fmt.Errorf("%w. %s", err, known)
	} else if err != nil {
		return nil, err
	}
	return d, readText(d, text)
}

func readText(d *draft.Draft, text string) error {
	body := draft.SkipComments(text)
	start := body[:min(len(body), sample)]
	if err := refuseText(d, start); err != nil {
		return err
	}
	switch {
	case lsdbtext.Is(start):
		return lsdbtext.Read(d, text)
	case dotStart.MatchString(start):
		return graphfile.ReadDOT(d, text)
	case hasForeignStart(start, body):
		line := 1 + strings.Count(strings.TrimSuffix(text, body), "\n")
		return d.Errorf(line, "%s is no part of a topology; remove it, or make it a # comment",
			foreignStart.FindString(start))
	case xmlStart.MatchString(start):
		if !strings.Contains(start, "graphml") {
			return d.Errorf(0, "this is XML, but not GraphML. %s", known)
		}
		return graphfile.ReadGraphML(d, text)
	case gmlStart.MatchString(start):
		return graphfile.ReadGML(d, text)
	case repetitaStart.MatchString(start):
		return table.ReadRepetita(d, text)
	case sndlibStart.MatchString(start):
		return graphfile.ReadSNDlib(d, text)
	case graphfile.NetworkXLine.MatchString(start):
		return graphfile.ReadNetworkX(d, text)
	case isYAML(body):
		return readYAML(d, text)
	}
	err := table.Read(d, text)
	if err != nil && databaseCommand.MatchString(start) {
		return d.Errorf(0, "this is a router's database in a layout that is not read; %s", fromElsewhere)
	}
	if errors.Is(err, table.ErrNoTable) {
		return d.Errorf(0, "the format is not known. %s", known)
	}
	return err
}

// hasForeignStart allows // before what can only be a table.
func hasForeignStart(start, body string) bool {
	if strings.HasPrefix(start, "//") {
		return isYAML(body) || strings.ContainsAny(start, "{[<")
	}
	return foreignStart.MatchString(start)
}

func readYAML(d *draft.Draft, text string) error {
	root, err := yamlfile.Outline(d.File, text)
	if err != nil {
		return err
	}
	isOurs := func(p yamlfile.Pair) bool {
		ours := []string{"name", "routers", "links", "lans", "link", "edges"}
		return slices.Contains(ours, strings.ToLower(p.Key.Text))
	}
	switch {
	case containerlab.Is(root):
		return containerlab.Read(d, root)
	case isNetlab(root):
		return d.Errorf(0, "this is netlab's topology, which is not read; %s", fromRouters)
	case graphfile.IsNodeLink(root):
		return graphfile.ReadNodeLink(d, root)
	case root.Get("project_id") != nil:
		return d.Errorf(0, "this is a project of GNS3, which is not read; %s", fromRouters)
	case root.Get("topology") != nil && root.Get("links") == nil:
		return d.Errorf(0, "this looks like an experiment, and not a topology; give it to `microloop run`")
	case root.Kind != yamlfile.Null && !slices.ContainsFunc(root.Pairs, isOurs):
		return d.Errorf(0, "this is YAML or JSON, but has no `links`. %s", known)
	}
	return native.Read(d, root)
}

// isYAML looks past the first line, because a table's title may also hold a colon.
func isYAML(body string) bool {
	first, rest, _ := strings.Cut(body, "\n")
	if yamlKey.MatchString(rest) || yamlKey.MatchString(first) && !title.MatchString(first) {
		return true
	}
	if !yamlStart.MatchString(body) {
		return false
	}
	rest = draft.SkipComments(rest)
	return strings.ContainsAny(body[:1], "{[-%") || rest == "" || keyOrItem.MatchString(rest)
}
