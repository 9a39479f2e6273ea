package reports_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPage(t *testing.T) {
	c := startChromium(t)
	for name, test := range map[string]func(*testing.T, *chromium){
		"the slider inside a loop marks its routers": sliderMarksLoops,
		"states, discards and the probe show":        mechanismsShow,
		"a router that is off is not waiting":        offIsAtRest,
		"repairs and segment lists show":             repairsShow,
		"a broken guarantee opens its replay":        breachOpens,
		"an unrecorded guarantee is no verdict":      unrecordedGuaranteesAreNoVerdict,
		"the result and the replay come first":       resultComesFirst,
		"names stay text":                            namesStayText,
		"the keyboard is enough":                     keyboardIsEnough,
		"numbers agree with the results":             numbersAgree,
		"distributions pool only what compares":      distributionsCompare,
		"what was not measured sorts last":           unmeasuredSortsLast,
		"a large sweep stays small":                  largeSweep,
		"results without replays or trials":          sparseResults,
		"an error or a request would be noticed":     faultsAreNoticed,
	} {
		t.Run(name, func(t *testing.T) { test(t, c) })
	}
}

// The worst case is the last link, from Zürich to <b>x</b>. Its loop lasts from 40 to 81 ms.
func worstCase(t *testing.T, c *chromium) page {
	return c.open(t, madeUpRun(t, ring(awkward...), 1, "plain", "ofib", "lisf-pipo"))
}

func sliderMarksLoops(t *testing.T, c *chromium) {
	p := worstCase(t, c)
	assert.Equal(t, []string{"plain", "ofib"}, p.texts(".side h3"))
	assert.Equal(t, "60.5", p.value("time"), "it should open amid the longest loop")
	for _, at := range []struct {
		time    string
		routers []string
		newHops int
	}{
		{time: "39.9"},
		{time: "40", routers: []string{"Zürich", "=1+1"}},
		{time: "80.9", routers: []string{"Zürich", "=1+1"}},
		{time: "81", newHops: 2},
		{time: "0"},
	} {
		p.set("slider", at.time)
		assert.ElementsMatch(t, at.routers, p.looping(1), "at %s ms", at.time)
		assert.Equal(t, len(at.routers), p.count("#maps .hop.looping"), "at %s ms", at.time)
		assert.Equal(t, at.newHops, p.count("#maps .hop.new"), "at %s ms", at.time)
		assert.Empty(t, p.looping(2))
	}
}

func mechanismsShow(t *testing.T, c *chromium) {
	p := worstCase(t, c)
	assert.Equal(t, []string{"holding down", "rank 1"}, p.texts("#maps .detail"))
	assert.Equal(t, []string{"25.0 to 300.0 ms: holding down"}, p.texts("#timelines .mark-hold"))
	assert.Equal(t, []string{"255.0 ms: completion message from =1+1"}, p.texts("#timelines .mark-completion"))
	assert.Equal(t, 3, p.count("#timelines .band.chosen"), "a band for each router, and one above them")
	assert.Equal(t, []string{probeFilter}, p.texts(".filter"))
	assert.Subset(t, p.texts("#evidence td"), []string{"=1+1 → Zürich", "Zürich → =1+1", "=1+1 → Zürich, again"})

	p.set("span", "until loops end")
	assert.Equal(t, "101.25", evaluate[string](p, `document.getElementById('slider').max`))
	assert.Zero(t, p.count("#timelines .mark-completion"))

	assert.Zero(t, p.count("#maps .discard"))
	p.set("right", "2")
	assert.Equal(t, 1, p.count("#maps .discard"))
	assert.Equal(t, "60.5", p.value("time"), "another mode should open at the same instant")
}

func offIsAtRest(t *testing.T, c *chromium) {
	p := c.open(t, runWithARouterOff(t))
	p.set("slider", "100")
	assert.Equal(t, []string{"off", "ongoing"}, p.texts("#maps .detail"))
	assert.Equal(t, 1, p.count("#maps .halo.waiting"))
	assert.Equal(t, 1, p.count(`#maps [data-router="r1"] .halo.waiting`))
	assert.Equal(t, []string{"20.0 to 400.0 ms: ongoing"}, p.texts("#timelines .mark-wait"))
}

func repairsShow(t *testing.T, c *chromium) {
	const list = "[=1+1, Zürich→<b>x</b>]"
	p := c.open(t, madeUpRun(t, ring(awkward...), 1, "plain", "sr"))
	assert.Equal(t, []string{"repairing", "pushes " + list}, p.texts("#maps .detail"))
	assert.Equal(t, 1, p.count("#maps .hop.repair.tunnel"))
	assert.Contains(t, p.texts("#evidence h3"), "A probe that took a repair, from Zürich to <b>x</b>")
	assert.Contains(t, p.texts("#evidence td"), "Zürich → =1+1, by a repair, with "+list)
	p.set("slider", "39")
	assert.Zero(t, p.count("#maps .detail, #maps .hop.repair"))
}

func namesStayText(t *testing.T, c *chromium) {
	run := awkwardRun(t)
	run.Results.Trials[3].Fallback = awkwardTitle
	p := c.open(t, run)
	assert.Equal(t, []string{awkwardTitle}, p.texts("h1"))
	for _, where := range []string{"#cause-map text", "#maps text", "#timelines text"} {
		assert.Subset(t, p.texts(where), awkward, where)
	}
	assert.Contains(t, p.texts("#trial-table td"), "link-down <b>x</b> a_b&c%")
	assert.Contains(t, p.texts("#trust li"), "ofib, trial 3: "+awkwardTitle)
	assert.NotContains(t, p.texts("b"), "x")
}

func keyboardIsEnough(t *testing.T, c *chromium) {
	p := worstCase(t, c)
	p.press("#slider", kb.Home)
	assert.Empty(t, p.looping(1))
	p.press("#later", kb.Enter+kb.Enter)
	assert.Equal(t, "40.0", p.value("time"))
	assert.Len(t, p.looping(1), 2)

	p.press("#trial-table th:nth-child(4) button", kb.Enter+kb.Enter)
	assert.Equal(t, []string{"0", "link-down <b>x</b> a_b&c%", "plain", "50.3"}, p.texts("#trial-table tbody td")[:4])
	p.press("#trial-table tbody button", kb.Enter)
	assert.ElementsMatch(t, []string{"<b>x</b>", "Zürich"}, p.looping(1))

	place := func() string { return evaluate[string](p, `document.querySelector('#maps line').getAttribute('x1')`) }
	before := place()
	p.press("#maps svg", "+"+kb.ArrowLeft)
	assert.NotEqual(t, before, place())

	p.set("speed", "1")
	p.press("#play", " ")
	p.await(`document.getElementById('time').value === '400.0'`)
	assert.Equal(t, []string{"Play"}, p.texts("#play"))
}

func numbersAgree(t *testing.T, c *chromium) {
	run := madeUpRun(t, numberedRing(3), 3, "plain", "ofib")
	spoil(&run.Results.Trials[14])
	p := c.open(t, run)
	rows := evaluate[[]string](p, `[...document.querySelectorAll('#trial-table tbody tr')]
		.map((row) => [...row.cells].map((cell) => cell.textContent).join('|'))`)
	require.Len(t, rows, 18)
	assert.Equal(t, "13|link-down r2 r0|plain|1|71.8|31.8|15.9|11|2|not recorded||Watch", rows[0])
	assert.Contains(t, rows[17], "|invalid: the host ran late|")

	// Each link has the median of its valid repeats.
	medians := []string{"link-down r0 r1: 11.3 ms", "link-down r1 r2: 21.5 ms", "link-down r2 r0: 30.8 ms"}
	assert.Equal(t, medians, p.texts("#cause-map [data-link]"))
	assert.Equal(t, []string{"0", "1", "2"}, evaluate[[]string](p,
		`[...document.querySelectorAll('#cause-map [data-link]')].map((e) => e.dataset.link)`))
	colour := func(link int) string {
		return evaluate[string](p, `document.querySelector('[data-link="%d"]').getAttribute('stroke')`, link)
	}
	assert.NotEqual(t, colour(0), colour(2))
	assert.Equal(t, []string{"plain, 8 trials", "ofib, 9 trials"}, p.texts("#chart-key span"))
	p.set("cause-series", "1")
	const noLoops = "Under ofib, links whose change causes a loop: 0 of the 3 tried."
	assert.Equal(t, []string{noLoops}, p.texts("#cause-list p"))
}

func distributionsCompare(t *testing.T, c *chromium) {
	p := c.open(t, measureAll(mixedRun(t)))
	assert.Equal(t, []string{"link-down", "link-fail", "link-down r0 r1"}, p.texts("#chart-events option")[:3])
	assert.Equal(t, []string{"plain, 6 trials", "ofib, 6 trials"}, p.texts("#chart-key span"))
	assert.Subset(t, p.texts("#charts text"), []string{"Outage (ms)", "Impaired (ms)", "Pair time (ms)"})
	assert.NotContains(t, p.texts("#charts text"), "Probes lost")
	p.set("chart-events", "2")
	assert.Equal(t, []string{"plain, 2 trials", "ofib, 2 trials"}, p.texts("#chart-key span"))
	assert.Contains(t, p.texts("#charts text"), "Probes lost")
}

func unmeasuredSortsLast(t *testing.T, c *chromium) {
	run := madeUpRun(t, numberedRing(3), 1, "plain")
	run.Results.Trials[0].Packets.Sent = 0
	p := c.open(t, run)
	p.press("#trial-table th:nth-child(8) button", kb.Enter+kb.Enter)
	assert.Equal(t, []string{"1", "2", "–"}, p.texts("#trial-table td:nth-child(8)"))
}

func largeSweep(t *testing.T, c *chromium) {
	p := c.open(t, madeUpRun(t, numberedRing(315), 5, "plain", "ofib"))
	assert.Equal(t, []string{"1 to 20 of 3150"}, p.texts("#trial-count"))
	assert.Less(t, p.count("*"), 10_000)
	cases := p.texts("#case option")
	require.Len(t, cases, 12)
	for i, label := range cases {
		assert.Equal(t, fmt.Sprintf("link-down r%d r%d, repeat 4", 314-i, (315-i)%315), label)
	}
	assert.ElementsMatch(t, []string{"r314", "r313"}, p.looping(1))
	p.press("#trial-filter", "ofib r200")
	assert.Equal(t, []string{"1 to 10 of 10"}, p.texts("#trial-count"))
	assert.Zero(t, p.count("#trial-table tbody button"))
}

func sparseResults(t *testing.T, c *chromium) {
	run := oneScenario(t, "plain")
	run.Results.Trials[0].Replay = ""
	sections := `[...document.querySelectorAll('section:not([hidden])')].map((s) => s.id)`
	want := []string{"result", "modes", "costs", "causes", "trials", "trust"}
	assert.Equal(t, want, evaluate[[]string](c.open(t, run), "%s", sections))
	run.Results.Trials = nil
	want = []string{"result", "modes", "costs", "trust"}
	assert.Equal(t, want, evaluate[[]string](c.open(t, run), "%s", sections))
}

// faultsAreNoticed shows that the silence which the other tests demand can be broken.
func faultsAreNoticed(t *testing.T, c *chromium) {
	p := c.open(t, oneScenario(t, "plain"))
	evaluate[chromedp.Void](p, `{
		const image = new Image();
		image.onerror = () => setTimeout(() => {
			setTimeout(() => { document.title = 'done'; });
			throw new Error('on purpose');
		});
		image.src = 'absent.png';
	}`)
	p.await(`document.title === 'done'`)
	heard := strings.Join(c.heard(), "\n")
	assert.Contains(t, heard, "on purpose")
	assert.Contains(t, heard, "absent.png")
}

func resultComesFirst(t *testing.T, c *chromium) {
	p := c.openFolded(t, mixedRun(t))
	require.NoError(t, chromedp.Do(p.tab, chromedp.EmulateViewport(1280, 800)))
	top := func(selector string) float64 {
		return evaluate[float64](p, `document.querySelector(%q).getBoundingClientRect().top + scrollY`, selector)
	}
	assert.Less(t, top(".result img"), 250.0)
	assert.Less(t, top("#replay"), 800.0)
	assert.Positive(t, evaluate[int](p, `document.querySelector('.result img').naturalWidth`))
	assert.Zero(t, p.count("details[open]"))
	assert.Contains(t, p.texts(".result:not([hidden]) p")[0], "loop in 6 of 6 trials, and for 21.0 ms on average")
	p.set("result-choice", "1")
	assert.Contains(t, p.texts(".result:not([hidden]) p")[0], "for 51.8 ms on average")

	p.press(`nav a[href="#distributions"]`, "\r")
	assert.Equal(t, 1, p.count("#distributions > details[open]"))
	assert.Equal(t, "Always 0: ofib", p.texts("#charts figcaption")[1])
	assert.Equal(t, 1, p.count("#charts figure:nth-child(2) path"))
}
