package compare

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/experiments"
	"microloop/topologies"
)

func runOf(name, runtime, dir string, routers int, variants ...string) *Run {
	network := &topologies.Topology{Name: "net", Routers: make([]topologies.Router, routers)}
	experiment := experiments.Experiment{Name: name, Topologies: []*topologies.Topology{network}}
	r := &Run{Dir: dir, Results: &experiments.Results{Experiment: experiment}}
	for _, variant := range variants {
		r.Trials = append(r.Trials, experiments.Trial{
			Topology: "net",
			Mode:     "plain",
			Runtime:  runtime,
			Variant:  variant,
		})
	}
	return r
}

func TestRunsGetThePlainestLabelsThatDiffer(t *testing.T) {
	for want, second := range map[string]*Run{
		"plain (b)":     runOf("b", "netns", "y", 1, ""),
		"plain (netns)": runOf("a", "netns", "y", 1, ""),
		"plain (y)":     runOf("", "sim", "in/y", 1, ""),
		"plain (run 2)": runOf("a", "sim", "in/x", 1, ""),
	} {
		s, err := New(runOf("a", "sim", "x", 1, ""), second)
		require.NoError(t, err)
		assert.Equal(t, want, s.Groups[0].Series[1].Label())
	}
	assert.Equal(t, "plain", arranged(t, repeats("plain", "x", 0)...).Groups[0].Series[0].Label())
}

func TestGraphsAndTimingsGetGroupsOfTheirOwn(t *testing.T) {
	s, err := New(
		runOf("a", "sim", "", 1, "", "spf=1ms"),
		runOf("b", "sim", "", 2, "", "spf=1ms"),
		runOf("c", "sim", "", 2, "spf=1ms"))
	require.NoError(t, err)
	var labels []string
	for _, g := range s.Groups {
		labels = append(labels, g.Label()+": "+Count(len(g.Trials()), "trial"))
	}
	want := []string{"net: 1 trial", "net, spf=1ms: 1 trial", "net (b): 1 trial", "net (b), spf=1ms: 2 trials"}
	assert.Equal(t, want, labels)
	assert.Equal(t, "a, b, c", s.Title())
	assert.Equal(t, "Microloop results", arranged(t).Title())
	_, err = New(runOf("a", "sim", "", 1), &Run{})
	assert.EqualError(t, err, "run 2 has no results")
}

func TestSlugsStayDistinctAndInTheFolder(t *testing.T) {
	taken := Slugs{}
	assert.Equal(t, "a-b", taken.Fresh("../A b"))
	assert.Equal(t, "a-b-2", taken.Fresh("a/b"))
	assert.Equal(t, "unnamed", taken.Fresh("東京"))
}
