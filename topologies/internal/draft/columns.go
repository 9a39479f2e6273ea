package draft

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"microloop/internal/suggest"
)

// ChooseColumns settles which of a file's columns give each role, and takes the role from the others.
// Several may give the metric, as long as SetValue finds that they agree.
func (d *Draft) ChooseColumns(line int, columns []Column) error {
	if d.Options.MetricColumn != "" {
		if err := d.nameMetricColumns(line, columns); err != nil {
			return err
		}
	}
	best := map[Role]Certainty{}
	for _, c := range columns {
		if least, seen := best[c.Role]; !seen || c.Certainty < least {
			best[c.Role] = c.Certainty
		}
	}
	for i, c := range columns {
		isSureMetric := c.IsMetric() && c.Certainty <= Inferred
		if c.Role == "" || isSureMetric {
			continue
		}
		hasSurerRival := c.Certainty > best[c.Role]
		isReplacedByRule := c.IsMetric() && d.Options.Metrics != ""
		isDoubtfulReverse := c.Role == RoleReverse && best[RoleMetric] < Doubtful
		switch {
		case hasSurerRival, isReplacedByRule, isDoubtfulReverse:
			columns[i].Role = ""
		case c.Certainty == Doubtful:
			columns[i].Role = ""
			d.Warnf("%q is ignored, though it may be the IGP's metric; --metric-column %[1]q reads it", c.Heading)
		}
	}
	return nil
}

func (d *Draft) nameMetricColumns(line int, columns []Column) error {
	names := strings.SplitN(d.Options.MetricColumn, ",", 2)
	headings := make([]string, len(columns))
	for i, c := range columns {
		headings[i] = c.Heading
		if strings.EqualFold(c.Heading, d.Options.MetricColumn) {
			names = []string{c.Heading}
		}
	}
	for i, c := range columns {
		if c.Role == RoleReverse && len(names) == 1 && stem(c.Heading) == stem(names[0]) {
			columns[i].Certainty = Usual
		} else if c.IsMetric() {
			columns[i].Role = ""
			columns[i].Certainty = Doubtful
		}
	}
	metricRoles := []Role{RoleMetric, RoleReverse}
	for side, name := range names {
		isNamed := func(heading string) bool { return strings.EqualFold(heading, strings.TrimSpace(name)) }
		i := slices.IndexFunc(headings, isNamed)
		if i < 0 {
			const mostShown = 20
			shown := strings.Join(headings[:min(len(headings), mostShown)], ", ")
			return d.Errorf(line, "--metric-column names %q, but the links have only these: %s%s",
				name, shown, suggest.Hint(name, headings))
		}
		columns[i] = Column{Role: metricRoles[side], Heading: headings[i]}
	}
	return nil
}

// SetValue gives an edge one value, other than its routers. DelayUnit is the format's usual one.
func (d *Draft) SetValue(e *Edge, c Column, text, delayUnit string) (err error) {
	if IsBlank(text) {
		return nil
	}
	switch c.Role {
	case RoleMetric:
		err = d.setMetric(&e.Metric, c, text)
	case RoleReverse:
		err = d.setMetric(&e.Reverse, c, text)
		if e.Sense == OneWay {
			e.Sense = Unmarked
		}
	case RoleSense, RoleBoth:
		e.setSense(c, strings.ToLower(text))
	case RoleFromInterface:
		e.End(0).Interface = text
	case RoleToInterface:
		e.End(1).Interface = text
	case RoleFromAddress:
		e.End(0).Address = text
	case RoleToAddress:
		e.End(1).Address = text
	case RoleDelay:
		if !decimal.MatchString(text) {
			d.fullDelay = cmp.Or(d.fullDelay, e.Line)
		} else if c.unit == "" && text != "0" {
			d.bareDelay = cmp.Or(d.bareDelay, e.Line)
		}
		e.Delay, err = ParseDelay(text, cmp.Or(c.unit, d.Options.DelayUnit, delayUnit))
	case RoleDistance:
		e.km = new(float64)
		*e.km, err = parseNumber("the distance in km", text, 0, float64(maxDelay/delayPerKM))
	case RoleCapacity:
		if decimal.MatchString(text) {
			text += c.unit
		}
		e.capacity, err = parseCapacity(text)
	case RoleName:
		e.Name = text
	case RoleSRLG:
		e.SRLG = strings.FieldsFunc(text, func(c rune) bool { return strings.ContainsRune(" ,;|", c) })
	}
	return err
}

func (d *Draft) setMetric(metric **big.Rat, c Column, text string) error {
	value, err := d.Metric(text)
	if err != nil {
		return err
	}
	differs := *metric != nil && value.Cmp(*metric) != 0
	if differs && d.Options.Metrics == "" {
		return fmt.Errorf("%q is the second to give the %s, and differs from the first; "+
			"choose one with --metric-column", c.Heading, c.Role)
	}
	*metric = value
	return nil
}

func (e *Edge) setSense(c Column, text string) {
	yes := slices.Contains([]string{"true", "yes", "y", "1"}, text)
	no := slices.Contains([]string{"false", "no", "n", "0"}, text)
	saysBoth := slices.Contains([]string{"undirected", "bidirectional", "both", "mutual"}, text)
	asksDirected := strings.EqualFold(c.Heading, "directed")
	asksBoth := c.Role == RoleBoth
	switch {
	case saysBoth, asksDirected && no, asksBoth && yes:
		e.Sense = Undirected
	case text == "directed", asksDirected && yes, asksBoth && no:
		e.Sense = OneWay
	}
}

// ReportBareDelays accepts a file that states no unit at all, as published data often does.
func (d *Draft) ReportBareDelays(assumed string) error {
	if d.bareDelay == 0 || d.Options.DelayUnit != "" || d.Options.Delays != "" {
		return nil
	}
	if d.fullDelay > 0 {
		return d.Errorf(d.bareDelay, "the delay has no unit, though the one on line %d has; add it, as in 2ms",
			d.fullDelay)
	}
	d.Noticef("the delays state no unit; read as %s (--delay-unit sets another)", assumed)
	return nil
}
