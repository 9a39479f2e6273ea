package command

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/term"
)

// progress shows work done and time left: on one line of a terminal, or now and then in a log.
type progress struct {
	w        io.Writer
	unit     string
	terminal bool
	now      func() time.Time

	mu          sync.Mutex
	done, total int
	// The pace is measured from the first piece of work to end, which leaves out starting a lab.
	paceFrom   time.Time
	doneByThen int
	shownAt    time.Time
	// line is what the cursor stands on.
	line string
}

func newProgress(w io.Writer, unit string) *progress {
	file, isFile := w.(*os.File)
	return &progress{w: w, unit: unit, terminal: isFile && term.IsTerminal(int(file.Fd())), now: time.Now}
}

func (p *progress) update(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := p.now()
	first := p.total == 0
	if !first && p.paceFrom.IsZero() {
		p.paceFrom = now
		p.doneByThen = done
	}
	p.done = done
	p.total = total
	interval := 10 * time.Second
	if p.terminal {
		interval = 100 * time.Millisecond
	}
	if !first && done < total && now.Sub(p.shownAt) < interval {
		return
	}
	p.shownAt = now
	text := fmt.Sprintf("%d of %d %s done", done, total, p.unit)
	if paced := done - p.doneByThen; !first && paced > 0 && done < total {
		left := time.Duration(float64(now.Sub(p.paceFrom)) * float64(total-done) / float64(paced))
		text += fmt.Sprintf(", about %v left", max(left.Round(time.Second), time.Second))
	}
	if p.terminal {
		p.draw(text)
	} else {
		fmt.Fprintln(p.w, text)
	}
}

// patience is how long a command that is usually quick stays silent.
const patience = 2 * time.Second

// after returns an update that shows nothing for some time.
func (p *progress) after(wait time.Duration) func(done, total int) {
	from := p.now().Add(wait)
	return func(done, total int) {
		if !p.now().Before(from) {
			p.update(done, total)
		}
	}
}

// draw replaces the line with spaces and not an escape sequence, which some consoles would print.
func (p *progress) draw(text string) {
	if p.line != "" {
		fmt.Fprintf(p.w, "\r%s\r", strings.Repeat(" ", len(p.line)))
	}
	p.line = text
	fmt.Fprint(p.w, text)
}

func (p *progress) notice(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	line := p.line
	p.draw("")
	fmt.Fprintln(p.w, printableLines(text))
	p.draw(line)
}

func (p *progress) end() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.draw("")
}

// printable spells out the characters in a user's text that a terminal would obey.
func printable(text string) string {
	var safe strings.Builder
	for _, c := range text {
		if unicode.IsControl(c) || unicode.Is(unicode.Bidi_Control, c) {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(c), "'"))
		} else {
			safe.WriteRune(c)
		}
	}
	return safe.String()
}

func printableLines(text string) string {
	lines := strings.Split(strings.ReplaceAll(text, "\t", "  "), "\n")
	for i, line := range lines {
		lines[i] = printable(line)
	}
	return strings.Join(lines, "\n")
}
