package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"microloop/topologies/internal/draft"
)

const counted = `nodes|vertices|routers|links|edges|arcs`

var namedCount = regexp.MustCompile(`(?i)^\(?(?:(?:` + counted + `):? \d+|\d+ (?:` + counted + `|rows))\)?$`)

// dropNamedCounts removes lines such as `nodes 6` and `(7 rows)` from the start and the end of a table.
func (t *table) dropNamedCounts(rows []row) []row {
	isCount := func(r row, others []row) bool {
		if len(r.cells) > 2 || !namedCount.MatchString(strings.Join(r.cells, " ")) {
			return false
		}
		routers := routersOf(others)
		return !slices.ContainsFunc(r.cells, func(cell string) bool { return routers[cell] && !looksNumeric(cell) })
	}
	// A file has one line for its routers and one for its links.
	for range 2 {
		if len(rows) > 1 && isCount(rows[0], rows[1:]) {
			t.noticeCount(rows[0])
			rows = rows[1:]
		}
		if last := len(rows) - 1; last > 0 && isCount(rows[last], rows[:last]) {
			t.noticeCount(rows[last])
			rows = rows[:last]
		}
	}
	return rows
}

func (t *table) noticeCount(r row) {
	t.Noticef("line %d is taken as the number of routers or links", r.line)
}

// dropCounts removes a first line that gives the numbers of routers and links, in a table without a header.
func (t *table) dropCounts(rows []row) ([]row, error) {
	if len(rows) < 2 {
		return rows, nil
	}
	first := rows[0]
	links := rows[1:]
	counts := countsIn(first)
	if counts == nil {
		return rows, nil
	}
	if len(counts) == 2 && listsRoutersFirst(links, counts[0], counts[1]) {
		lastRouter := links[counts[0]-1]
		return nil, t.Errorf(first.line, "this line seems to count %d lines of routers and %d of links, "+
			"as Inet's files do; remove lines %d to %d", counts[0], counts[1], first.line, lastRouter.line)
	}
	routers := routersOf(links)
	if !countsFit(first, counts, routers, len(links)) {
		return rows, nil
	}
	namesRouter := routers[first.cells[0]] || routers[first.cells[len(counts)-1]]
	if len(counts) == 2 && len(links[0].cells) == 2 && namesRouter {
		return t.linkOrCounts(rows, routers, counts[0]), nil
	}
	t.noticeCount(first)
	return links, nil
}

// linkOrCounts settles a first line that fits both. It has the counts only if they are exact, and one is no router.
func (t *table) linkOrCounts(rows []row, routers map[string]bool, routerCount int) []row {
	first := rows[0]
	if routerCount == len(routers) && (!routers[first.cells[0]] || !routers[first.cells[1]]) {
		t.Warnf("line %d is taken as the numbers of routers and links, though it may be a link; "+
			"if so, put the header `from to` above it", first.line)
		return rows[1:]
	}
	t.Warnf("line %d is read as a link, though it may be the numbers of routers and links; if so, put # before it",
		first.line)
	return rows
}

// countsIn returns a row's numbers if they are one count, those of routers and links, or those of a
// square matrix and its entries. Otherwise it returns nil.
func countsIn(r row) (counts []int) {
	for _, cell := range r.cells {
		n, err := strconv.Atoi(cell)
		if err != nil {
			return nil
		}
		counts = append(counts, n)
	}
	if len(counts) > 3 || len(counts) == 3 && counts[0] != counts[1] {
		return nil
	}
	return counts
}

// countsFit reports whether the numbers of a row agree with the table below. Routers may have no link.
func countsFit(r row, counts []int, routers map[string]bool, links int) bool {
	hasRouters := counts[0] >= len(routers)
	hasLinks := counts[len(counts)-1] == links
	if len(counts) == 1 {
		return hasRouters || hasLinks
	}
	namesNoRouter := !routers[r.cells[0]] && !routers[r.cells[1]]
	return hasRouters && hasLinks || namesNoRouter && counts[0] == len(routers)
}

// listsRoutersFirst reports whether the rows are one for each router, and then the links between those routers.
func listsRoutersFirst(rows []row, routers, links int) bool {
	if routers < 2 || links < 1 || links != len(rows)-routers {
		return false
	}
	listed := map[string]bool{}
	for _, r := range rows[:routers] {
		listed[r.cells[0]] = true
	}
	return len(listed) == routers && len(rows[0].cells) > 2 &&
		every(rows[routers:], func(r row) bool { return len(r.cells) > 1 && listed[r.cells[0]] && listed[r.cells[1]] })
}

func routersOf(rows []row) map[string]bool {
	routers := map[string]bool{}
	for _, r := range rows {
		for _, cell := range r.cells[:min(2, len(r.cells))] {
			routers[cell] = true
		}
	}
	return routers
}

// warnOfUnknownHeader names a first line of two words that no other line has.
func (t *table) warnOfUnknownHeader(rows []row) {
	if len(rows) < 3 || len(rows[0].cells) != 2 || slices.ContainsFunc(rows[0].cells, looksNumeric) {
		return
	}
	words := rows[0].cells
	links := rows[1:]
	routers := routersOf(links)
	noRouterRecurs := len(routers) == 2*len(links)
	if routers[words[0]] || routers[words[1]] || noRouterRecurs {
		return
	}
	t.Warnf("%q and %q on line %d are read as routers, though they may be headings; if so, make that line `from to`",
		words[0], words[1], rows[0].line)
}

// mayBeHeader reports whether a table that has no known header opens with words above a link.
func (t *table) mayBeHeader(rows []row) bool {
	hasNoHeader := t.columns[0] == draft.Column{Role: draft.RoleFrom}
	opensWithWords := !slices.ContainsFunc(rows[0].cells, looksNumeric)
	return hasNoHeader && opensWithWords && len(rows) > 1 && isLink(rows[1])
}

// isMatrix reports whether the rows have one number for each pair of routers, with their names or without.
func isMatrix(rows []row) bool { return len(rows) >= 3 && (isNamedMatrix(rows) || isBareMatrix(rows)) }

// isNamedMatrix reports whether the first row ends in the names with which the others start.
func isNamedMatrix(rows []row) bool {
	header := rows[0].cells
	body := rows[1:]
	corner := len(header) - len(body)
	startsWith := func(name string, r row) bool { return r.cells[0] == name }
	if corner < 0 || !slices.EqualFunc(header[corner:], body, startsWith) {
		return false
	}
	hasEmptyCorner := corner == 1 && header[0] == ""
	return hasEmptyCorner || len(body) > 2 && !slices.ContainsFunc(header, looksNumeric)
}

// isBareMatrix reports whether the rows are square, with zeros on the diagonal.
func isBareMatrix(rows []row) bool {
	for i, r := range rows {
		if len(r.cells) != len(rows) || strings.Trim(r.cells[i], "0.") != "" {
			return false
		}
	}
	return true
}
