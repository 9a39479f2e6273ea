package topologies

import (
	"regexp"
	"strings"
	"unicode"

	"microloop/internal/yamlfile"
)

var (
	// foreignStart matches a Markdown fence, or a comment as in C.
	foreignStart  = regexp.MustCompile("\\A(```|//|/\\*)")
	xmlStart      = regexp.MustCompile(`\A<(\?xml|!|(\w+:)?graphml)`)
	gmlStart      = regexp.MustCompile(`(?i)\A((creator|version|comment)\s+("[^"]*"|\S+)\s+)*graph\s*\[`)
	repetitaStart = regexp.MustCompile(`\ANODES[ \t]+\d+\s*\n`)
	yamlStart     = regexp.MustCompile(`\A(\{|\[\s*[{\[]|---\s|%YAML|- |["']?\w+["']?:(\s|$))`)
	yamlKey       = regexp.MustCompile(`(?m)^["']?(links|routers)["']?\s*:(\s|$)`)
	keyOrItem     = regexp.MustCompile(`\A(\s|- |["']?\w+["']?:)`)
)

// readAny chooses a reader by the content.
func (d *draft) readAny(text string) error {
	body := skipComments(text)
	switch {
	case foreignStart.MatchString(body):
		return d.errorf(1+strings.Count(text[:len(text)-len(body)], "\n"), "%s is no part of a topology; remove it, or make it a # comment", foreignStart.FindString(body))
	case xmlStart.MatchString(body):
		return d.readGraphML(text)
	case gmlStart.MatchString(body):
		return d.readGML(text)
	case repetitaStart.MatchString(body):
		return d.readRepetita(text)
	case !isYAML(body):
		return d.readTable(text)
	}
	root, err := yamlfile.Parse(d.file, text)
	if err != nil {
		return err
	}
	if isNodeLink(root) {
		return d.readNodeLink(root)
	}
	return d.readNative(root)
}

// isYAML looks past the first line, because a table's title may also hold a colon.
func isYAML(body string) bool {
	if yamlKey.MatchString(body) {
		return true
	}
	if !yamlStart.MatchString(body) {
		return false
	}
	_, rest, _ := strings.Cut(body, "\n")
	rest = skipComments(rest)
	return strings.ContainsAny(body[:1], "{[-%") || rest == "" || keyOrItem.MatchString(rest)
}

// skipComments returns text from its first word that is no comment.
func skipComments(text string) string {
	for {
		if text = strings.TrimLeftFunc(text, unicode.IsSpace); !strings.HasPrefix(text, "#") {
			return text
		}
		_, text, _ = strings.Cut(text, "\n")
	}
}
