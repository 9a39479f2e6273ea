package reports_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/internal/replay"
	"microloop/reports"
)

// runWithABreach has more scenarios than a page plays. The mildest breaks a guarantee under ofib,
// toward r5, while the loop of plain is toward r1.
func runWithABreach(t *testing.T) reports.Run {
	network := numberedRing(14)
	run := madeUpRun(t, network, 1, "plain", "ofib")
	for i := range run.Results.Trials {
		run.Results.Trials[i].Guarantee = "kept"
		run.Results.Trials[i].GuaranteeReason = "all went well"
	}
	broken := &run.Results.Trials[1]
	broken.Guarantee = "broken"
	broken.GuaranteeReason = "<b>lost</b> 5%"

	r := madeUpReplay(network, 0, "ofib")
	breach := replay.Destination{Router: 5, Start: make([]replay.Route, len(network.Routers))}
	r.Destinations = slices.Insert(r.Destinations, 0, breach)
	var file bytes.Buffer
	require.NoError(t, r.Encode(&file))
	require.NoError(t, os.WriteFile(filepath.Join(run.Dir, broken.Replay), file.Bytes(), 0o666))
	return run
}

func TestABrokenGuaranteeHeadsEverySummary(t *testing.T) {
	run := runWithABreach(t)
	const count = "Guarantee broken in 1 of 28 trials."
	const trial = "Trial 1, ofib on ring, link-down r0 r1: "
	assert.True(t, strings.HasPrefix(summary(t, run), count+"\n  "+trial+"<b>lost</b> 5%\n"))

	out := written(t, run)
	beforeTables, _, _ := strings.Cut(read(t, out, "summary.md"), "##")
	assert.Contains(t, beforeTables, "**"+count+"**\n\n- "+trial+"&lt;b&gt;lost")
	firstFloat, _, _ := strings.Cut(read(t, out, "summary.tex"), `\end{table*}`)
	assert.Contains(t, firstFloat, count)
	assert.Contains(t, firstFloat, ` 5\%\par`)
	assert.Contains(t, read(t, out, "trials.csv"), ",broken,<b>lost</b> 5%,,,,,,,,,,,,,\n")
}

func TestManyBrokenGuaranteesAreCountedInFull(t *testing.T) {
	run := runWithABreach(t)
	for i := range run.Results.Trials {
		run.Results.Trials[i].Guarantee = "broken"
	}
	assert.Contains(t, summary(t, run), "Guarantee broken in 28 of 28 trials.")
	assert.Contains(t, summary(t, run), "and 25 more")
}

func breachOpens(t *testing.T, c *chromium) {
	p := c.open(t, runWithABreach(t))
	assert.Equal(t, []string{"Guarantee broken in 1 of 28 trials."}, p.texts("main > :first-child h2"))
	showsBreach := func() {
		t.Helper()
		assert.Equal(t, []string{"ofib", "plain"}, p.texts(".side h3"))
		assert.Equal(t, "5", p.value("destination"))
		want := []string{"Guarantee: broken (<b>lost</b> 5%)", "Guarantee: kept (all went well)"}
		assert.Equal(t, want, p.texts(".side .guarantee"))
	}
	showsBreach()
	p.set("case", "0")
	assert.Zero(t, p.count(".side .alarm"))
	require.Equal(t, 1, p.count("#broken button"))
	p.press("#broken button", kb.Enter)
	showsBreach()
	p.set("trial-filter", "broken")
	assert.Equal(t, 1, p.count("#trial-table tbody tr"))
}

func unrecordedGuaranteesAreNoVerdict(t *testing.T, c *chromium) {
	p := worstCase(t, c)
	assert.Zero(t, p.count(".alarm"))
	assert.Equal(t, []string{"Guarantee: not recorded", "Guarantee: not recorded"}, p.texts(".side .guarantee"))
	assert.Contains(t, p.texts("#trial-table td"), "not recorded")
}
