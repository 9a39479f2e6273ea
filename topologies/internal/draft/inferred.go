package draft

import (
	"cmp"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"microloop/internal/spf"
)

// Inference stands between a reader and its draft, for the metric columns that have no usual heading.
// Those may hold something else, so a fault in them refuses no file: they are left out, with a warning.
type Inference struct {
	draft *Draft
	// columns has all that are read as metrics. It is nil if all of them are trusted.
	columns []Column
	// shadow is the edge being read, and usual has those before it, as the usual headings alone give them.
	shadow *Edge
	usual  []usualEdge
	// fault says why the inferred columns cannot be metrics.
	fault string
}

type usualEdge struct {
	metric, reverse *big.Rat
	sense           Sense
}

// Infer starts reading edges under columns that ChooseColumns has settled.
func (d *Draft) Infer(columns []Column) *Inference {
	i := &Inference{draft: d}
	if slices.ContainsFunc(columns, Column.isInferredMetric) {
		i.columns = slices.DeleteFunc(slices.Clone(columns), func(c Column) bool { return !c.IsMetric() })
	}
	return i
}

// Trust treats the inferred columns like the usual ones, so that a fault in them is an error.
func (i *Inference) Trust() {
	i.noticeBareColumns()
	i.columns = nil
}

func (c Column) isInferredMetric() bool { return c.IsMetric() && c.Certainty != Usual }

// SetValue is that of Draft, with delays in milliseconds.
func (i *Inference) SetValue(e *Edge, c Column, text string) error {
	bearsOnMetrics := c.IsMetric() || c.Role == RoleSense || c.Role == RoleBoth
	if i.columns == nil || !bearsOnMetrics {
		return i.draft.SetValue(e, c, text, "ms")
	}
	if i.shadow == nil {
		i.shadow = &Edge{Sense: e.Sense}
	}
	if !c.isInferredMetric() {
		if err := i.draft.SetValue(i.shadow, c, text, ""); err != nil {
			return err
		}
	}
	if err := i.draft.SetValue(e, c, text, ""); err != nil {
		i.noteFault(e, err)
	}
	return nil
}

// Excuse returns the error in a column's value, unless it only shows that the column holds no metrics.
func (i *Inference) Excuse(e *Edge, c Column, err error) error {
	if i.columns == nil || !c.isInferredMetric() {
		return err
	}
	i.noteFault(e, err)
	return nil
}

func (i *Inference) noteFault(e *Edge, err error) {
	if i.fault == "" {
		// What follows the cause is advice for an error.
		cause, _, _ := strings.Cut(err.Error(), "; ")
		i.fault = i.draft.Place(*e) + " " + cause
	}
}

// Add is that of Draft.
func (i *Inference) Add(e Edge) error {
	if i.columns != nil && e.From != e.To {
		shadow := cmp.Or(i.shadow, &e)
		i.usual = append(i.usual, usualEdge{metric: shadow.Metric, reverse: shadow.Reverse, sense: shadow.Sense})
	}
	i.shadow = nil
	return i.draft.Add(e)
}

// Settle follows the last edge. It keeps the inferred columns only if their metrics can be used.
func (i *Inference) Settle() {
	if i.columns == nil {
		return
	}
	d := i.draft
	d.dropSelfLoops()
	fault := cmp.Or(i.fault, d.faultInMetrics(), i.faultInDirections())
	if fault == "" {
		i.noticeBareColumns()
		return
	}
	for k, usual := range i.usual {
		d.Edges[k].Metric = usual.metric
		d.Edges[k].Reverse = usual.reverse
		d.Edges[k].Sense = usual.sense
	}
	if d.Options.Metrics == "" {
		i.warn(fault)
	}
}

// faultInMetrics says why the file's metrics would be refused.
func (d *Draft) faultInMetrics() string {
	hasMetric := func(e Edge) bool { return e.Metric != nil || e.Reverse != nil }
	if d.Options.Metrics != "" || !slices.ContainsFunc(d.Edges, hasMetric) {
		return ""
	}
	if k := slices.IndexFunc(d.Edges, func(e Edge) bool { return e.Metric == nil }); k >= 0 {
		return d.describe(d.Edges[k]) + " has no metric"
	}
	factor, _ := d.scale()
	tooLarge := new(big.Rat).SetFrac(big.NewInt(int64(spf.Drained)+1), factor)
	for _, e := range d.Edges {
		if both := e.metrics(); both[0].Cmp(tooLarge) >= 0 || both[1].Cmp(tooLarge) >= 0 {
			return d.describe(e) + " has a metric above the maximum once all are whole"
		}
	}
	return ""
}

// faultInDirections finds an inferred reverse metric that leaves it open whether lines are directions or links.
func (i *Inference) faultInDirections() string {
	d := i.draft
	keepsSense := func(e Edge, usual usualEdge) bool { return e.Sense == usual.sense }
	if d.Options.Directed != "" || slices.EqualFunc(d.Edges, i.usual, keepsSense) {
		return ""
	}
	groups := d.byRouters()
	if all, opposed := d.countOpposed(groups, Unmarked); d.isUndecided(groups, all, opposed) {
		return "opposite lines give the way back too"
	}
	return ""
}

func (i *Inference) noticeBareColumns() {
	for _, c := range i.columns {
		if c.Certainty == Bare {
			i.draft.Noticef("the metrics are taken from %q "+
				"(--metric-column names another source, and --metrics a rule)", c.Heading)
		}
	}
}

// warn names the inferred columns, and a choice that reads one for each direction.
func (i *Inference) warn(fault string) {
	var inferred []string
	chosen := map[Role]string{}
	for _, c := range i.columns {
		if c.isInferredMetric() {
			inferred = append(inferred, strconv.Quote(c.Heading))
		}
		if c.isInferredMetric() || chosen[c.Role] == "" {
			chosen[c.Role] = c.Heading
		}
	}
	choice := strings.Trim(chosen[RoleMetric]+","+chosen[RoleReverse], ",")
	i.draft.Warnf("no metrics are taken from %s, because %s; --metric-column %q takes them from there",
		Some(inferred), fault, choice)
}
