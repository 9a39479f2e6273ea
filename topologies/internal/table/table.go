// Package table reads the formats that have a link to a line: edge lists, CSV, REPETITA and Rocketfuel.
//
// A line that starts with #, %, //, ;, ! or -- is a comment, unless its first word is a router on another line.
// A header may be written as a comment. Ruled lines are passed over, and lines that give the numbers of routers
// and links are left out with a note. Links written as "A-B 10" or "(A, B)" are refused.
//
// These lines can be read in two ways, and get a warning:
//
//   - "!x b 2", with a mark other than a bare #, is a link if all such lines fit as links and x is no router.
//   - "4 3" above three links without metrics gives the counts if there are exactly four routers, and 4 and 3
//     are not both among them.
//   - Two first words that are no known headings, and on no other line, are a link.
//
// Ends such as A:eth1 are a router and its interface if no such end has two neighbours. A number such as 1,200
// is refused unless the file's other numbers show which mark it uses for fractions.
package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"microloop/internal/suggest"
	"microloop/topologies/internal/draft"
)

type table struct {
	*draft.Draft
	columns   []draft.Column
	inference *draft.Inference
	separator rune
	// decimalComma is set once a number shows that the file writes 2,5 for 2.5, and decimalPoint
	// once one shows the opposite.
	decimalComma, decimalPoint bool
	// withInterfaces is set if each end is written as router:interface.
	withInterfaces bool
}

var (
	// maybeThousands matches 1,200 and 1.200, which mean 1200 in one country and 1.2 in another.
	maybeThousands = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}(\D|$)`)
	withFraction   = regexp.MustCompile(`^[+-]?\d*([.,])\d+[^.,]*$`)
)

// ErrNoTable says that a text does not even look like a list of links.
var ErrNoTable = errors.New("no table")

// Read reads an edge list, CSV or TSV.
func Read(d *draft.Draft, text string) error {
	rows, separator, err := splitTable(d, text)
	if err != nil {
		return err
	}
	t := table{Draft: d, separator: separator}
	rows = t.dropComments(rows)
	if isMatrix(rows) {
		return d.Errorf(0, "this is an adjacency matrix, which is not read; "+
			"write a line `from to metric` for each link")
	}
	// Reading lets go of the cells, so this is settled first.
	isTable := looksLikeTable(rows)
	err = t.read(rows)
	if err != nil && !isTable {
		return fmt.Errorf("%w: %w", ErrNoTable, err)
	}
	return err
}

// opening returns the rows among which a header is looked for.
func opening(rows []row) []row { return rows[:min(len(rows), 100)] }

// looksLikeTable reports whether there are headings, or most rows have the shape of a link.
func looksLikeTable(rows []row) bool {
	for _, r := range opening(rows) {
		if isHeader(r) || slices.ContainsFunc(r.cells[:min(2, len(r.cells))], isHeading) {
			return true
		}
	}
	unlike := 0
	for _, r := range rows {
		if len(r.cells) != 2 && !isLink(r) {
			unlike++
		}
	}
	like := len(rows) - unlike
	return unlike == 0 || like > unlike || like == unlike && slices.ContainsFunc(rows, isLink)
}

func isLink(r row) bool { return len(r.cells) > 2 && looksNumeric(r.cells[2]) }

func (t *table) read(rows []row) (err error) {
	rows = t.dropNamedCounts(rows)
	if rows, err = t.dropCounts(rows); err != nil {
		return err
	}
	if rows, err = t.readHeader(rows); err != nil {
		return err
	}
	t.findDecimalMark(rows)
	t.withInterfaces = t.endsNameInterfaces(rows)
	if t.withInterfaces {
		t.Noticef("the ends of the links are read as router:interface")
	}
	t.inference = t.Infer(t.columns)
	// Without usual headings for its routers, a table has no plainer reading to fall back on.
	if slices.ContainsFunc(t.columns, isInferredEnd) {
		t.inference.Trust()
	}
	t.Edges = make([]draft.Edge, 0, len(rows))
	for i, r := range rows {
		if t.isSecondHeader(r) {
			return t.Errorf(r.line, "a second header stands among the links; remove it")
		}
		err := t.readRow(r)
		if err != nil && i == 0 && t.mayBeHeader(rows) {
			return fmt.Errorf("%w; if this line is a header, make it `from to metric`", err)
		}
		if err != nil {
			return err
		}
		rows[i].cells = nil
	}
	t.inference.Settle()
	noticeCaseTwins(t.Draft)
	return t.ReportBareDelays("ms")
}

func isInferredEnd(c draft.Column) bool {
	return (c.Role == draft.RoleFrom || c.Role == draft.RoleTo) && c.Certainty != draft.Usual
}

// isUsualHeader is stricter than isHeader, since routers may be called left and right, or node1 and node2.
func isUsualHeader(r row) bool {
	numbered := len(r.cells) == 2 && strings.ContainsAny(r.cells[0], "12")
	return !slices.ContainsFunc(r.cells, looksNumeric) && hasEnds(r, draft.UsualRole) && !numbered
}

func (t *table) isSecondHeader(r row) bool {
	repeats := func(cell string, c draft.Column) bool { return c.Heading != "" && cell == c.Heading }
	return isUsualHeader(r) || slices.EqualFunc(r.cells, t.columns, repeats)
}

// plainColumns are those of a table without a header.
func plainColumns() []draft.Column {
	return []draft.Column{
		{Role: draft.RoleFrom}, {Role: draft.RoleTo}, {Role: draft.RoleMetric}, {Role: draft.RoleDelay},
	}
}

// findHeader returns the place of the header or else of the first row with a metric, and -1 if there is neither.
func findHeader(rows []row) int {
	at := slices.IndexFunc(opening(rows), func(r row) bool { return isHeader(r) || isLink(r) })
	if at < 0 || isLink(rows[at]) {
		return at
	}
	// Words such as `Local,Remote` are a title above a usual header, and routers below a link.
	isVague := !hasEnds(rows[at], draft.UsualRole)
	if isVague && at+1 < len(rows) && isUsualHeader(rows[at+1]) {
		return at + 1
	}
	if namesRouters(rows[at], rows) || isVague && at > 0 && namesRouters(rows[at-1], rows) {
		return -1
	}
	return at
}

// readHeader sets the columns, and returns the rows that hold links.
func (t *table) readHeader(rows []row) ([]row, error) {
	t.columns = plainColumns()
	at := findHeader(rows)
	lacksHeader := at < 0 || isLink(rows[at]) && !isHeader(rows[min(1, len(rows)-1)])
	if lacksHeader && t.Options.MetricColumn != "" {
		return nil, t.Errorf(0, "--metric-column needs a header, such as from,to,%s", t.Options.MetricColumn)
	}
	if at < 0 {
		if err := t.checkCells(rows); err != nil {
			return nil, err
		}
		t.warnOfUnknownHeader(rows)
		return rows, nil
	}
	if at > 0 && isLink(rows[at]) && len(rows[at-1].cells) > 2 && slices.ContainsFunc(rows[at-1].cells, isHeading) {
		return nil, t.Errorf(rows[at-1].line, "a header needs the columns from and to, or source and target")
	}
	if at == 0 && len(rows) > 1 && isHeader(rows[1]) && len(rows[0].cells) != len(rows[1].cells) {
		at = 1 // a title with a number for its third word
	}
	if isLink(rows[at]) {
		// With no header below it, only a line of one cell is surely a title and not a faulty link.
		for len(rows[0].cells) == 1 && t.separator != spaces {
			t.Noticef("line %d is taken as a title", rows[0].line)
			rows = rows[1:]
		}
		return rows, t.checkCells(rows)
	}
	if at > 0 {
		t.Noticef("what stands above the header on line %d is taken as a title", rows[at].line)
	}
	return rows[at+1:], t.setColumns(rows[at])
}

// namesRouters reports whether a row has two cells, one of which stands in some other such row.
func namesRouters(header row, rows []row) bool {
	if len(header.cells) != 2 {
		return false
	}
	return slices.ContainsFunc(rows, func(r row) bool {
		if len(r.cells) != 2 || slices.Equal(r.cells, header.cells) {
			return false
		}
		return slices.Contains(header.cells, r.cells[0]) || slices.Contains(header.cells, r.cells[1])
	})
}

func headings(header row) (columns []draft.Column) {
	for _, heading := range header.cells {
		columns = append(columns, draft.ParseHeading(heading))
	}
	return columns
}

func (t *table) setColumns(header row) error {
	t.columns = headings(header)
	for _, c := range t.columns {
		if c.Role == "" && draft.IsMisspelt(c.Heading) && !strings.Contains(t.Options.MetricColumn, c.Heading) {
			return t.Errorf(header.line, "unknown column %q%s", c.Heading, suggest.Hint(c.Heading, draft.Headings()))
		}
	}
	if err := t.ChooseColumns(header.line, t.columns); err != nil {
		return err
	}
	var ignored []string
	for i, c := range t.columns {
		hasRole := func(other draft.Column) bool { return other.Role == c.Role }
		isSecond := c.Role != "" && slices.ContainsFunc(t.columns[:i], hasRole)
		mayRepeat := c.IsMetric() || c.Role == draft.RoleSense
		if mayRepeat || c.Role != "" && !isSecond {
			continue
		}
		namesRouter := c.Role == draft.RoleFrom || c.Role == draft.RoleTo
		switch {
		case isSecond && (c.Certainty == draft.Usual || namesRouter):
			return t.Errorf(header.line, "the column %q is the second to give the %s; remove one", c.Heading, c.Role)
		case c.Heading != "":
			t.columns[i].Role = ""
			ignored = append(ignored, strconv.Quote(c.Heading))
		}
	}
	if ignored != nil {
		t.Noticef("ignored columns: %s", strings.Join(ignored, ", "))
	}
	return nil
}

func (t *table) findDecimalMark(rows []row) {
	for _, r := range rows {
		for i, cell := range r.cells[:min(len(r.cells), len(t.columns))] {
			mark := withFraction.FindStringSubmatch(cell)
			if mark == nil || !t.columns[i].IsNumeric() || maybeThousands.MatchString(cell) {
				continue
			}
			if mark[1] == "," {
				t.decimalComma = true
			} else {
				t.decimalPoint = true
			}
		}
	}
}

// number rewrites a decimal comma, and refuses a mark that may be separating thousands.
func (t *table) number(cell string) (string, error) {
	if maybeThousands.MatchString(cell) {
		sure := t.decimalComma && !t.decimalPoint
		if strings.Contains(cell, ".") {
			sure = !t.decimalComma && (t.decimalPoint || t.separator != ';')
		}
		if !sure {
			return "", fmt.Errorf("%q may hold a fraction or thousands; write thousands with no separator, "+
				"or add a 0 to the fraction", cell)
		}
	}
	if withFraction.MatchString(cell) {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	return cell, nil
}

func (t *table) readRow(r row) error {
	if len(r.cells) > len(t.columns) {
		return t.Errorf(r.line, "the line has %d fields, but a link has at most %d here; "+
			"put quotes round a value that holds the separator, and # before a comment", len(r.cells), len(t.columns))
	}
	e := draft.Edge{Line: r.line, Sense: draft.OneWay}
	var from, to string
	for i, cell := range r.cells {
		switch c := t.columns[i]; {
		case c.Role == draft.RoleFrom:
			from = cell
		case c.Role == draft.RoleTo:
			to = cell
		case cell != "":
			if err := t.readCell(&e, c, cell); err != nil {
				return t.Errorf(r.line, "%w", err)
			}
		}
	}
	if from == "" || to == "" {
		return t.Errorf(r.line, "a link needs two routers, as in `from to metric`")
	}
	if t.withInterfaces {
		from, e.End(0).Interface, _ = strings.Cut(from, ":")
		to, e.End(1).Interface, _ = strings.Cut(to, ":")
	}
	var err error
	if e.From, err = t.Router(r.line, from); err != nil {
		return err
	}
	if e.To, err = t.Router(r.line, to); err != nil {
		return err
	}
	return t.inference.Add(e)
}

func (t *table) readCell(e *draft.Edge, c draft.Column, cell string) (err error) {
	if c.IsNumeric() {
		if cell, err = t.number(cell); err != nil {
			return t.inference.Excuse(e, c, err)
		}
	}
	return t.inference.SetValue(e, c, cell)
}

// noticeCaseTwins is all that a table allows against misspelling, as it has no list of routers.
func noticeCaseTwins(d *draft.Draft) {
	seen := map[string]string{}
	var twins []string
	for _, r := range d.Routers {
		folded := strings.ToLower(r.Name)
		if twin, found := seen[folded]; found {
			twins = append(twins, fmt.Sprintf("%q and %q", twin, r.Name))
		}
		seen[folded] = r.Name
	}
	if twins != nil {
		d.Noticef("names that differ only in case are different routers: %s", draft.Some(twins))
	}
}

func isHeading(cell string) bool { return roleOf(cell) != "" }

func roleOf(heading string) draft.Role { return draft.ParseHeading(heading).Role }

func isHeader(r row) bool { return !slices.ContainsFunc(r.cells, looksNumeric) && hasEnds(r, roleOf) }

// hasEnds reports whether the row has the headings of both routers, by some way of reading headings.
func hasEnds(r row, read func(heading string) draft.Role) bool {
	var from, to bool
	for _, cell := range r.cells {
		switch read(cell) {
		case draft.RoleFrom:
			from = true
		case draft.RoleTo:
			to = true
		}
	}
	return from && to
}
