package topologies

import (
	"regexp"
	"strings"

	"microloop/internal/yamlfile"
)

var (
	yamlStart = regexp.MustCompile(`\A(\{|\[\s*[{\[]|---\s|%YAML|- |["']?\w+["']?:(\s|$))`)
	yamlKey   = regexp.MustCompile(`(?m)^["']?(links|routers)["']?\s*:(\s|$)`)
	keyOrItem = regexp.MustCompile(`\A(\s|- |["']?\w+["']?:)`)
)

// readAny chooses a reader by the content.
func (d *draft) readAny(text string) error {
	body := skipComments(text)
	if isYAML(body) {
		root, err := yamlfile.Parse(d.file, text)
		if err != nil {
			return err
		}
		return d.readNative(root)
	}
	return d.readTable(text)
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
	for text = strings.TrimSpace(text); strings.HasPrefix(text, "#"); text = strings.TrimSpace(text) {
		_, text, _ = strings.Cut(text, "\n")
	}
	return text
}
