package reports_test

import (
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/reports"
	"microloop/router"
)

func TestEachFigureHasItsDataAndItsCaptionBesideIt(t *testing.T) {
	run := madeUpRun(t, numberedRing(3), 1, "plain", "ofib")
	run.Results.Trials[1].Fallback = "unprotected"
	files := contents(t, written(t, run))
	figures := 0
	for name, content := range files {
		stem, isFigure := strings.CutSuffix(name, ".svg")
		if !isFigure {
			continue
		}
		figures++
		assert.GreaterOrEqual(t, strings.Count(files[stem+".csv"], "\n"), 2, stem)
		assert.Contains(t, files[stem+".txt"], ", on ring", stem)
		assert.NotContains(t, content, "fell back", stem)
		assert.Equal(t, 1, strings.Count(files["figures/index.md"], "("+path.Base(stem)+".pdf)"), stem)
	}
	assert.Equal(t, 11, figures)
	assert.Contains(t, files["figures/index.md"], "## Look at these first\n\n- [harm](harm.pdf)")
	assert.Equal(t, "Mode,Convergence (ms),Disruption (ms),Loop time (ms)\nplain,60.5,10.25,20.5\nofib,307,0,0\n",
		files["figures/harm.csv"])

	assert.Equal(t, "Mode,Loop time (ms),Trials at or below (%)\n"+
		"plain,10.25,33.333333333\nplain,20.5,66.666666667\nplain,30.75,100\n", files["figures/cdf-loop-time.csv"])
	assert.NotContains(t, svgTexts(t, files["figures/cdf-loop-time.svg"]), "ofib")
	assert.Contains(t, files["figures/cdf-loop-time.txt"], "fell back to plain convergence. It is always 0 under ofib")
}

func TestEachTableIsAFileWithALabelAndNoneOfTheUsersIsReplaced(t *testing.T) {
	run := mixedRun(t)
	out := written(t, run)
	whole := read(t, out, "summary.tex")
	labels := regexp.MustCompile(`\\label\{tab:(.*)\}`).FindAllStringSubmatch(whole, -1)
	assert.Len(t, labels, strings.Count(whole, `\begin{tabular}`))
	assert.Len(t, contents(t, out+"/tables"), len(labels)+1)
	for _, label := range labels {
		_, float, _ := strings.Cut(read(t, out, "tables", label[1]+".tex"), "\n\n")
		assert.Contains(t, float, label[0])
		assert.Contains(t, whole, float)
	}

	require.NoError(t, os.WriteFile(out+"/tables/times.tex", []byte("mine"), 0o666))
	assert.ErrorContains(t, reports.Write(out, oneScenario(t, "plain")), "no report wrote tables/times.tex")
	require.NoError(t, os.Rename(out+"/tables/times.tex", out+"/tables/mine.tex"))
	require.NoError(t, reports.Write(out, oneScenario(t, "plain")))
	assert.NoFileExists(t, out+"/tables/link-down-times.tex")
	assert.FileExists(t, out+"/tables/mine.tex")
}

// colours returns those that a page gives the modes, by label.
func colours(t *testing.T, view reports.View, modes ...string) map[string]string {
	out := t.TempDir()
	require.NoError(t, view.Write(out, oneScenario(t, modes...)))
	found := map[string]string{}
	series := regexp.MustCompile(`"label":"([^"]*)","colour":"(#\w+)"`)
	for _, match := range series.FindAllStringSubmatch(read(t, out, "report.html"), -1) {
		found[match[1]] = match[2]
	}
	return found
}

func TestAModeKeepsItsColourAndNoTwoShareOne(t *testing.T) {
	all := colours(t, reports.View{}, append(router.Modes(), "somebody-elses")...)
	distinct := map[string]bool{}
	for _, colour := range all {
		distinct[colour] = true
	}
	assert.Len(t, distinct, 16)
	few := colours(t, reports.View{Labels: map[string]string{"sr": "SR"}}, "somebody-elses", "sr")
	assert.Equal(t, map[string]string{"SR": all["sr"], "somebody-elses": all["somebody-elses"]}, few)
}
