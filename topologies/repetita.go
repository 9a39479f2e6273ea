package topologies

import (
	"slices"
	"strconv"
	"strings"
)

// readRepetita reads `NODES n` and `EDGES m`, each followed by a header and that many rows.
func (d *draft) readRepetita(text string) error {
	rows := splitAtSpaces(text)
	split := slices.IndexFunc(rows, func(r row) bool { return len(r.cells) == 2 && r.cells[0] == "EDGES" })
	if split < 1 {
		return d.errorf(0, "there is a line NODES, but no line EDGES; is the file cut short?")
	}
	nodeRows, err := d.repetitaSection(rows[:split], "label x y")
	if err != nil {
		return err
	}
	arcRows, err := d.repetitaSection(rows[split:], "label src dest weight bw delay")
	if err != nil {
		return err
	}
	nodes := make([]labelled, len(nodeRows))
	for i, r := range nodeRows {
		nodes[i] = labelled{line: r.line, id: strconv.Itoa(i), label: r.cells[0], lon: r.cells[1], lat: r.cells[2]}
	}
	if err := d.addLabelled(nodes); err != nil {
		return err
	}
	for _, r := range arcRows {
		if err := d.readRepetitaArc(r); err != nil {
			return err
		}
	}
	return d.reportBareDelays("us")
}

func (d *draft) repetitaSection(rows []row, header string) ([]row, error) {
	title := rows[0]
	if len(rows) < 2 || !strings.EqualFold(strings.Join(rows[1].cells, " "), header) {
		return nil, d.errorf(title.line, "the header `%s` must follow this line", header)
	}
	if count := strconv.Itoa(len(rows) - 2); title.cells[len(title.cells)-1] != count {
		return nil, d.errorf(title.line, "this line says %.40q, but %s rows follow", strings.Join(title.cells, " "), count)
	}
	for _, r := range rows[2:] {
		if len(r.cells) != len(rows[1].cells) {
			return nil, d.errorf(r.line, "the line needs `%s`, but has %d fields", header, len(r.cells))
		}
	}
	return rows[2:], nil
}

func (d *draft) readRepetitaArc(r row) error {
	var ends [2]int
	for i, cell := range r.cells[1:3] {
		var err error
		if ends[i], err = strconv.Atoi(cell); err != nil || ends[i] < 0 || ends[i] >= len(d.routers) {
			return d.errorf(r.line, "%.40q is not a node's index, from 0 to %d", cell, len(d.routers)-1)
		}
	}
	e := edge{line: r.line, from: ends[0], to: ends[1], oneWay: true}
	for i, role := range []role{roleMetric, roleCapacity, roleDelay} {
		if err := d.setValue(&e, column{role: role}, r.cells[3+i], "us"); err != nil {
			return d.errorf(r.line, "%w", err)
		}
	}
	return d.add(e)
}
