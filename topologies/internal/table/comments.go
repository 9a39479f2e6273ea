package table

import (
	"slices"
	"strconv"
	"strings"

	"microloop/topologies/internal/draft"
)

// commentMark returns the sign with which a row begins, if some program starts comments with that.
func (r row) commentMark() string { return commentMarkOf(r.cells[0]) }

func commentMarkOf(cell string) string {
	for _, mark := range [...]string{"#", "%", "//", ";", "!", "--"} {
		if strings.HasPrefix(cell, mark) {
			return mark
		}
	}
	return ""
}

func (r row) isUnmarked() bool { return r.commentMark() == "" }

// hasWeakMark reports whether a row starts like a comment, but not with the bare # that is surely one.
func (r row) hasWeakMark() bool {
	return !r.isUnmarked() && (r.commentMark() != "#" || r.hasQuotedHash)
}

// isOnlyComment reports whether a row starts like a comment, and could be nothing else.
func (r row) isOnlyComment() bool { return len(r.cells) == 1 && !r.isUnmarked() }

// matters is false for a blank row, a ruled line, and a comment that tells nothing of other rows.
func (r row) matters() bool {
	hasText := slices.ContainsFunc(r.cells, func(cell string) bool { return strings.Trim(cell, "-=:+") != "" })
	return hasText && (!r.isOnlyComment() || r.hasWeakMark())
}

// splitWithoutComments is splitAtSpaces for a format in which # always starts a comment.
func splitWithoutComments(d *draft.Draft, text string) ([]row, error) {
	rows, err := splitAtSpaces(d, text)
	return slices.DeleteFunc(rows, func(r row) bool { return r.commentMark() == "#" || r.isOnlyComment() }), err
}

// dropComments keeps a row that starts like a comment if another row has its first cell, so that it
// names a router, or if markedLinks has it. It also keeps a header that is written as a comment.
func (t *table) dropComments(rows []row) []row {
	routers := markedRouters(rows)
	links := markedLinks(rows)
	rows = slices.DeleteFunc(rows, row.isOnlyComment)
	uncommentHeader(rows)
	width := 0
	if len(rows) > 0 {
		width = len(rows[len(rows)-1].cells)
	}
	var kept, leftOut []string
	rows = slices.DeleteFunc(rows, func(r row) bool {
		switch {
		case r.isUnmarked(), routers[r.cells[0]]:
			return false
		case links[r.line]:
			kept = append(kept, strconv.Itoa(r.line))
			return false
		case r.isMarkedLink(width):
			leftOut = append(leftOut, strconv.Itoa(r.line))
		}
		return true
	})
	if kept != nil {
		t.Warnf("these lines are read as links, though they may be comments: %s; put # before one to leave it out",
			draft.Some(kept))
	}
	if leftOut != nil {
		t.Noticef("these lines look like links, but start with a comment's mark and are left out: %s",
			draft.Some(leftOut))
	}
	return rows
}

// uncommentHeader takes the mark from a header that is written as the comment above the first link.
func uncommentHeader(rows []row) {
	first := slices.IndexFunc(rows, row.isUnmarked)
	if first < 1 || isHeader(rows[first]) {
		return
	}
	if above := rows[first-1].uncommented(); isHeaderOf(above, rows[first]) {
		rows[first-1] = above
	}
}

// markedRouters returns the cells that start like a comment, but stand within a row that is none.
func markedRouters(rows []row) map[string]bool {
	routers := map[string]bool{}
	for _, r := range rows {
		if !r.isUnmarked() {
			continue
		}
		for _, cell := range r.cells[1:] {
			if commentMarkOf(cell) != "" && !draft.IsBlank(cell) {
				routers[cell] = true
			}
		}
	}
	return routers
}

// markedLinks returns the lines with a weak mark below any header, if all of them fit as links. One
// that does not fit shows that the file has such comments, and so does // at its start.
func markedLinks(rows []row) map[int]bool {
	if !slices.ContainsFunc(rows, row.hasWeakMark) {
		return nil
	}
	rows = slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !r.isUnmarked() && !r.hasWeakMark() })
	if rows[0].commentMark() == "//" {
		return nil
	}
	columns := plainColumns()
	if at := findHeader(rows); at >= 0 && isHeader(rows[at]) {
		columns = headings(rows[at])
		rows = rows[at+1:]
	}
	shape := shapeOf(rows, columns)
	lines := map[int]bool{}
	for _, r := range rows {
		if !r.hasWeakMark() {
			continue
		}
		if !shape.fits(r) {
			return nil
		}
		lines[r.line] = true
	}
	return lines
}

// shape is what the links of a table have in common.
type shape struct {
	columns []draft.Column
	// hasUnmarked is set if some row is surely no comment, and hasMetrics if such a row has a metric.
	hasUnmarked, hasMetrics bool
	// uses counts the rows that name each router.
	uses    map[string]int
	farEnds map[string]bool
}

func shapeOf(rows []row, columns []draft.Column) shape {
	s := shape{columns: columns, uses: map[string]int{}, farEnds: map[string]bool{}}
	for _, r := range rows {
		if r.isUnmarked() {
			s.hasUnmarked = true
			s.hasMetrics = s.hasMetrics || s.cell(r, draft.RoleMetric) != ""
		}
		s.uses[s.cell(r, draft.RoleFrom)]++
		s.uses[s.cell(r, draft.RoleTo)]++
		s.farEnds[s.cell(r, draft.RoleTo)] = true
	}
	return s
}

// cell returns what a row has under the first usual heading of a role, or under any heading of a router.
func (s shape) cell(r row, role draft.Role) string {
	i := slices.IndexFunc(s.columns, func(c draft.Column) bool {
		return c.Role == role && (c.Certainty == draft.Usual || !c.IsMetric())
	})
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	return r.cells[i]
}

// fits reports whether a row has the cells of a link, and is joined to the others or has two marked routers.
func (s shape) fits(r row) bool {
	from := s.cell(r, draft.RoleFrom)
	to := s.cell(r, draft.RoleTo)
	if len(r.cells) > len(s.columns) || !isName(from) || !isName(to) || s.isCommentedOut(from) {
		return false
	}
	for i, cell := range r.cells {
		needsNumber := s.columns[i].IsNumeric() && s.columns[i].Certainty == draft.Usual && !draft.IsBlank(cell)
		if needsNumber && strings.IndexAny(cell, "+.0123456789") != 0 {
			return false
		}
	}
	hasMetric := s.cell(r, draft.RoleMetric) != ""
	if s.hasUnmarked && hasMetric != s.hasMetrics {
		return false
	}
	return s.uses[from] > 1 || s.uses[to] > 1 || commentMarkOf(to) != ""
}

// isCommentedOut reports whether a cell is another row's router behind a mark, and never itself the far end.
func (s shape) isCommentedOut(from string) bool {
	name := withoutMark(from)
	return name != from && s.uses[name] > 0 && !s.farEnds[from]
}

func withoutMark(cell string) string { return strings.TrimLeft(cell, commentMarkOf(cell)) }

// isName is false for an empty cell, and for a comment's mark that is not joined to a word.
func isName(cell string) bool {
	rest := withoutMark(cell)
	return rest != "" && rest[0] != ' '
}

// isHeaderOf reports whether a row has nothing but headings, and enough of them for a link.
func isHeaderOf(header, link row) bool {
	hasOtherWords := slices.ContainsFunc(header.cells, func(cell string) bool { return !isHeading(cell) })
	return isHeader(header) && len(header.cells) >= len(link.cells) && !hasOtherWords
}

// isMarkedLink reports whether a comment looks like a link of some width, with the mark joined to its first router.
func (r row) isMarkedLink(width int) bool {
	if !isName(r.cells[0]) || len(r.cells) != width {
		return false
	}
	return width == 2 || slices.ContainsFunc(r.cells[2:], looksNumeric)
}

func (r row) uncommented() row {
	cells := slices.Clone(r.cells)
	cells[0] = strings.TrimSpace(withoutMark(cells[0]))
	if cells[0] == "" {
		cells = cells[1:]
	}
	return row{line: r.line, cells: cells}
}
