package table

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"microloop/topologies/internal/draft"
)

// row is a line of a table that is not blank.
type row struct {
	line  int
	cells []string
	// hasQuotedHash is set if the line starts with # in quotes.
	hasQuotedHash bool
}

// mostRows leaves room for comments and a list of nodes, beside both directions of every link.
const mostRows = 2*draft.MaxLinks + 2*draft.MaxRouters

func tooManyRows(d *draft.Draft, line int) error {
	return d.Errorf(line, "there are more links than the limit of %d", draft.MaxLinks)
}

// spaces stands for the separator of a table whose cells have any white space between them.
const spaces = ' '

// mostCells is far more than any table of links has in a row.
const mostCells = 10_000

var (
	numberLike     = regexp.MustCompile(`^[+-]?[.,]?\d[\d.,]*([eE][+-]?\d+)?$`)
	spacedCell     = regexp.MustCompile(`"(?:[^"]|"")*"|[^\s\p{Zs}]+`)
	quotingComment = regexp.MustCompile(`(?m)^#.*".*$`)
	separatorLine  = regexp.MustCompile(`\A"?sep=([,;|\t])"?\n`)
)

// splitTable finds the separator under which most of the first rows look like links. Counting
// separators would not do: Rocketfuel's names hold commas, and a CSV file's hold spaces.
func splitTable(d *draft.Draft, text string) ([]row, rune, error) {
	separator := rune(spaces)
	best := 0
	if declared := separatorLine.FindStringSubmatch(text); declared != nil {
		separator = rune(declared[1][0])
		// The line break stays, so that the lines keep their numbers.
		text = text[len(declared[0])-1:]
	} else {
		sample := text[:min(len(text), 1<<13)]
		for _, candidate := range []rune{'\t', ';', '|', ',', spaces} {
			rows, _ := split(d, sample, candidate) // the rows before an error still count
			if score := likeness(rows); score > best {
				separator = candidate
				best = score
			}
		}
	}
	rows, err := split(d, text, separator)
	return rows, separator, err
}

// likeness scores how much some rows look like links. A header settles it.
func likeness(rows []row) int {
	score := 0
	hasUnmarked := slices.ContainsFunc(rows, row.isUnmarked)
	for _, r := range rows {
		switch {
		case !r.isUnmarked() && (hasUnmarked || !r.hasWeakMark()):
		case isHeader(r) && hasEnds(r, roleIfUncut):
			return math.MaxInt
		case len(r.cells) > 2 && looksNumeric(r.cells[2]) && !strings.HasSuffix(r.cells[0], ","):
			score += 4
		case len(r.cells) == 2 && r.cells[0] != "":
			score += 2
		case len(r.cells) > 2:
			score++
		}
	}
	return score
}

// roleIfUncut sees no heading in what spaces cut from `Site A,Router 2`.
func roleIfUncut(cell string) draft.Role {
	c := draft.ParseHeading(cell)
	if c.Certainty != draft.Usual && strings.ContainsAny(cell, ",;|") {
		return ""
	}
	return c.Role
}

func split(d *draft.Draft, text string, separator rune) ([]row, error) {
	if separator == spaces {
		return splitAtSpaces(d, text)
	}
	number := 0
	quoted := map[int]bool{}
	for line := range strings.Lines(text) {
		number++
		if strings.Count(line, string(separator)) > 2*mostCells {
			return nil, d.Errorf(number, "the line has more than %d fields", mostCells)
		}
		if hasQuotedHash(line) {
			quoted[number] = true
		}
	}
	text = quotingComment.ReplaceAllStringFunc(text, withoutOpenQuote)
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	reader.ReuseRecord = true
	reader.TrimLeadingSpace = separator != '\t'
	var rows []row
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return rows, d.Errorf(0, "%w", err)
		}
		line, _ := reader.FieldPos(0)
		if len(rows) == mostRows {
			return nil, tooManyRows(d, line)
		}
		if r := (row{line: line, cells: trimmed(cells), hasQuotedHash: quoted[line]}); r.matters() {
			rows = append(rows, r)
		}
	}
}

func hasQuotedHash(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), `"#`) }

// withoutOpenQuote empties a comment whose quote could open a cell that swallows the lines below.
func withoutOpenQuote(comment string) string {
	if strings.Count(comment, `"`)%2 == 0 && !strings.Contains(comment, `""`) {
		return comment
	}
	return "#"
}

// trimmed returns a copy of some cells without the space around each, and without empty ones at the end.
func trimmed(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(strings.ReplaceAll(cell, "\u00a0", " "))
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return slices.Clone(cells)
}

func splitAtSpaces(d *draft.Draft, text string) ([]row, error) {
	var rows []row
	number := 0
	for line := range strings.Lines(text) {
		number++
		var cells []string
		for _, cell := range spacedCell.FindAllString(line, mostCells) {
			if cell[0] == '#' && len(cells) > 1 {
				break
			}
			if len(cell) > 1 && cell[0] == '"' && strings.HasSuffix(cell, `"`) {
				cell = strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`)
			}
			cells = append(cells, cell)
		}
		if len(rows) == mostRows {
			return nil, tooManyRows(d, number)
		}
		if r := (row{line: number, cells: cells, hasQuotedHash: hasQuotedHash(line)}); r.matters() {
			rows = append(rows, r)
		}
	}
	return rows, nil
}

func looksNumeric(cell string) bool { return numberLike.MatchString(cell) }
