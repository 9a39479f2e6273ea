// Package display puts users' text into tables, spreadsheets and commands, so that it stays text.
package display

import (
	"regexp"
	"strings"
)

// Cell puts an apostrophe before what a spreadsheet would run as a formula, and before an
// apostrophe, so that dropping the first one always gives the text back.
func Cell(text string) string {
	if strings.IndexAny(strings.TrimSpace(text), "=+-@'") == 0 {
		return "'" + text
	}
	return text
}

var plainWord = regexp.MustCompile(`^[\w./+,:@=-]+$`)

// ShellWord quotes a word, if it needs that, for a command that the user may paste.
func ShellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
