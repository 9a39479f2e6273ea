package display

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/mattn/go-runewidth"
	"golang.org/x/term"
)

// Width returns the columns of the terminal that a writer leads to, or 0 if it leads to none.
func Width(w io.Writer) int {
	switch w := w.(type) {
	case *Screen:
		return w.Width
	case interface{ Fd() uintptr }:
		width, _, _ := term.GetSize(int(w.Fd()))
		return width
	}
	return 0
}

// Screen gathers text for people, which Show then fits to a terminal. Commands and data must not pass through one.
type Screen struct {
	bytes.Buffer
	// Width is 0 where the text is to stay as it is.
	Width int
}

// Show writes what a function prints, wrapped if the writer leads to a terminal.
func Show(w io.Writer, write func(io.Writer) error) error {
	screen := &Screen{Width: Width(w)}
	if screen.Width == 0 {
		return write(w)
	}
	err := write(screen)
	_, writeErr := io.WriteString(w, Wrap(screen.String(), screen.Width))
	return errors.Join(err, writeErr)
}

// Wrap breaks each line that is too long between two words.
func Wrap(text string, width int) string {
	var wrapped strings.Builder
	for line := range strings.Lines(text) {
		content, hasEnd := strings.CutSuffix(line, "\n")
		wrapped.WriteString(strings.Join(wrapLine(content, width), "\n"))
		if hasEnd {
			wrapped.WriteByte('\n')
		}
	}
	return wrapped.String()
}

var (
	gap  = regexp.MustCompile(`^ +|  +`)
	word = regexp.MustCompile(` *[^ ]+`)
)

// wrapLine goes on under the line's last column, if it has columns and that leaves enough room.
func wrapLine(line string, width int) (lines []string) {
	if runewidth.StringWidth(line) <= width {
		return []string{line}
	}
	indent := 0
	for _, found := range gap.FindAllStringIndex(line, -1) {
		if column := runewidth.StringWidth(line[:found[1]]); column <= width*11/20 {
			indent = column
		}
	}
	current := ""
	for _, next := range word.FindAllString(line, -1) {
		if strings.TrimSpace(current) != "" && runewidth.StringWidth(current+next) > width {
			lines = append(lines, current)
			current = strings.Repeat(" ", indent)
			next = strings.TrimLeft(next, " ")
		}
		current += next
	}
	return append(lines, current)
}
