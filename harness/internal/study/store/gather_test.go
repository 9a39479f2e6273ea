package store

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"microloop/experiments"
)

func TestShardsMergeIntoTheWhole(t *testing.T) {
	whole := finished(t, demo(t, ""), 0, 1, 2, 3)
	shards := []string{finished(t, demo(t, "1/2"), 1, 3), finished(t, demo(t, "0/2"), 0, 2)}
	out := t.TempDir()
	for range 2 {
		folders, err := Gather(shards, out)
		check(t, err)
		if !slices.Equal(folders, []string{out}) || read(t, out, ResultsFile) != read(t, whole, ResultsFile) {
			t.Fatalf("%v holds %s", folders, read(t, out, ResultsFile))
		}
	}
	const replayed = "000003-plain-link-down-a-b.json.gz"
	if read(t, out, replaysFolder, replayed) != read(t, whole, replaysFolder, replayed) {
		t.Error("the replay changed")
	}

	out = t.TempDir()
	folders, err := Gather([]string{shards[0], whole, shards[1], whole}, out)
	check(t, err)
	if !slices.Equal(folders, []string{filepath.Join(out, "1-demo"), whole, whole}) {
		t.Errorf("side by side: %v", folders)
	}
}

func TestMergingSettlesRulesAndNamesHosts(t *testing.T) {
	var shards []string
	for i, shard := range []string{"0/2", "1/2"} {
		head := demo(t, shard)
		head.Host.Cores = i + 1
		head.Experiment.Expect = []experiments.Rule{{Some: "loop_ms > 5"}}
		shards = append(shards, finished(t, head, i, i+2))
	}
	out := t.TempDir()
	_, err := Gather(shards, out)
	check(t, err)
	results, err := experiments.ReadResults(out)
	check(t, err)
	junit := read(t, out, JUnitFile)
	if !strings.Contains(junit, "met by none of 4 trials") || len(results.OtherHosts) != 1 {
		t.Errorf("other hosts %v, and\n%s", results.OtherHosts, junit)
	}
}

func TestWrongShardsAreNamed(t *testing.T) {
	first := finished(t, demo(t, "0/2"), 0, 2)
	second := finished(t, demo(t, "1/2"), 1, 3)
	reseeded := demo(t, "1/2")
	upgraded := demo(t, "1/2")
	reseeded.Experiment.Seed = 2
	upgraded.Host.Version = "v9"
	stranger := finished(t, reseeded, 1, 3)
	running := t.TempDir()
	begin(t, running, demo(t, "1/2"), 1).Close()
	for want, dirs := range map[string][]string{
		"missing: shard 1/2":    {first},
		"shard 0/2 is repeated": {first, second, first},
		stranger + " does not belong: its experiment differs in seed": {first, stranger},
		"does not belong: it is shard 1/3":                            {first, finished(t, demo(t, "1/3"), 1)},
		`it was run by version "v9"`:                                  {first, finished(t, upgraded, 1, 3)},
		"has not finished":                                            {first, running},
		"the first fault is at trial 3":                               {first, finished(t, demo(t, "1/2"), 1)},
	} {
		out := filepath.Join(t.TempDir(), "out")
		_, err := Gather(dirs, out)
		wantError(t, err, want)
		if err != nil {
			if _, err := os.Stat(out); err == nil {
				t.Errorf("%s: something was written", want)
			}
		}
	}
	_, err := Gather([]string{first, second}, first)
	wantError(t, err, "already holds results.json")
}

// The count is right in each case, so only a look at every index finds the fault.
func TestAMergeRefusesATrialThatIsThereTwice(t *testing.T) {
	for fault, indexes := range map[string][2][]int{
		"0": {{1, 2}, {1, 3}},
		"1": {{0, 2}, {0, 3}},
		"3": {{0, 2}, {1, 2}},
	} {
		out := t.TempDir()
		first := finished(t, demo(t, "0/2"), indexes[0]...)
		second := finished(t, demo(t, "1/2"), indexes[1]...)
		_, err := Gather([]string{first, second}, out)
		wantError(t, err, "not each of the 4 planned once", "the first fault is at trial "+fault)
		if Finished(out) {
			t.Errorf("%v were merged", indexes)
		}
	}
	_, err := Gather([]string{finished(t, demo(t, "0/2"), 0, 2, 3), finished(t, demo(t, "1/2"), 1, 3)}, t.TempDir())
	wantError(t, err, "they hold 5 trials")
}

func TestAMergeThatWasCutShortCanBeRepeated(t *testing.T) {
	shards := []string{finished(t, demo(t, "0/2"), 0, 2), finished(t, demo(t, "1/2"), 1, 3)}
	out := t.TempDir()
	replays := filepath.Join(shards[1], replaysFolder)
	check(t, os.Rename(replays, replays+"-away"))
	_, err := Gather(shards, out)
	wantError(t, err, "copy the whole folder")
	if Finished(out) {
		t.Error("the merge looks finished")
	}
	check(t, os.Rename(replays+"-away", replays))
	_, err = Gather(shards, out)
	check(t, err)
}
