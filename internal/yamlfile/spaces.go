package yamlfile

import (
	"fmt"
	"regexp"
	"strings"
)

const (
	nonBreaking = "\u00a0"
	// quotedNonBreaking is how a message shows one inside quotes.
	quotedNonBreaking = `\u00a0`
	oddSpaceName      = "non-breaking space"
)

var tabIndentation = regexp.MustCompile(`^[ -]*\t`)

// hintOnSpaces returns advice for a text that is not valid, if it has something that only looks like a space.
// Such a thing before the error's line, or just after it, may be the cause.
func hintOnSpaces(text string, firstLine, errorLine int) (hint string) {
	number := firstLine
	for line := range strings.Lines(text) {
		if hint != "" && number > errorLine {
			break
		}
		content, _, _ := strings.Cut(line, "#")
		if tabIndentation.MatchString(content) && strings.TrimSpace(content) != "" {
			hint = fmt.Sprintf("; line %d is indented with a tab, and YAML takes only spaces", number)
		} else if strings.Contains(content, nonBreaking) {
			hint = fmt.Sprintf("; line %d has a %s (U+00A0), so type an ordinary one there", number, oddSpaceName)
		}
		number++
	}
	return hint
}

// NameOddSpace adds advice to an error that quotes a non-breaking space.
func NameOddSpace(err error) error {
	text := err.Error()
	quotesOne := strings.Contains(text, nonBreaking) || strings.Contains(text, quotedNonBreaking)
	if !quotesOne || strings.Contains(text, oddSpaceName) {
		return err
	}
	return fmt.Errorf("%w\nthat text has a %s (U+00A0), so type an ordinary one there", err, oddSpaceName)
}
