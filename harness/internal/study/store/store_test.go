package store

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"microloop/experiments"
	"microloop/internal/replay"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want %q", err, part)
		}
	}
}

func read(t *testing.T, elem ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(elem...))
	check(t, err)
	return string(data)
}

// demo describes a run of the four trials of the demo.
func demo(t *testing.T, shard string) experiments.Results {
	t.Helper()
	e, err := experiments.Load("demo", experiments.Options{})
	check(t, err)
	return experiments.Results{Format: experiments.Format, Experiment: *e, Shard: shard, PlannedTrials: 4}
}

func content(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

func numbered(index int) experiments.Trial {
	return experiments.Trial{
		Index:    index,
		Clock:    "stepped",
		Topology: "abilene",
		Mode:     "plain",
		Scenario: "link-down ../a '$(b)'",
		LoopMS:   float64(index) / 3,
		Valid:    true,
	}
}

func begin(t *testing.T, dir string, head experiments.Results, indexes ...int) *Folder {
	t.Helper()
	f, err := Open(dir, head, true)
	check(t, err)
	for _, index := range indexes {
		check(t, f.Add(numbered(index), Attachments{Capture: content("capture"), Replay: new(replay.Replay).Encode}))
	}
	return f
}

func finished(t *testing.T, head experiments.Results, indexes ...int) string {
	t.Helper()
	dir := t.TempDir()
	f := begin(t, dir, head, indexes...)
	defer f.Close()
	_, err := f.Finish(indexes)
	check(t, err)
	return dir
}

func TestALogCutInItsLastLineResumes(t *testing.T) {
	want := read(t, finished(t, demo(t, ""), 0, 1, 2, 3), ResultsFile)
	for _, cut := range []int{1, 2, 300} {
		dir := t.TempDir()
		begin(t, dir, demo(t, ""), 3, 0, 2).Close()
		check(t, os.Truncate(filepath.Join(dir, logFile), int64(len(read(t, dir, logFile))-cut)))
		f := begin(t, dir, demo(t, ""))
		if done := f.Done(); len(done) != 2 || !done[0] || !done[3] {
			t.Errorf("after a cut of %d bytes, these are done: %v", cut, done)
		}
		f.Close()
		f = begin(t, dir, demo(t, ""), 2, 1)
		_, err := f.Finish([]int{0, 1, 2, 3})
		check(t, err)
		f.Close()
		if read(t, dir, ResultsFile) != want {
			t.Errorf("after a cut of %d bytes, the results differ", cut)
		}
	}
}

func TestATrialThatIsTwiceInTheLogCountsOnce(t *testing.T) {
	want := read(t, finished(t, demo(t, ""), 0, 1), ResultsFile)
	dir := t.TempDir()
	begin(t, dir, demo(t, ""), 0).Close()
	log := read(t, dir, logFile)
	_, line, _ := strings.Cut(log, "\n")
	check(t, os.WriteFile(filepath.Join(dir, logFile), []byte(log+line), 0o666))
	f := begin(t, dir, demo(t, ""), 1)
	defer f.Close()
	_, err := f.Finish([]int{0, 1})
	check(t, err)
	if read(t, dir, ResultsFile) != want {
		t.Error("the results differ")
	}
}

func TestFilesStayInTheFolderAndListsAreNeverNull(t *testing.T) {
	dir := finished(t, demo(t, ""), 0)
	results, err := experiments.ReadResults(dir)
	check(t, err)
	name := results.Trials[0].Capture
	if name != "captures/000000-plain-link-down-a-b.pcapng" || read(t, dir, name) != "capture" {
		t.Errorf("the capture is %q", name)
	}
	const optional = "loop|discard|drop|witnessed_share|daemon_max_ms|outage_ms|impaired_ms|resolution_ms|" +
		"segments|extra_entries"
	unmeasured := regexp.MustCompile(`"(` + optional + `)":null`)
	if text := read(t, dir, ResultsFile); strings.Contains(unmeasured.ReplaceAllString(text, ""), "null") {
		t.Error(text)
	}
}

func TestAFailedCaptureLeavesNoTrace(t *testing.T) {
	dir := t.TempDir()
	f := begin(t, dir, demo(t, ""))
	defer f.Close()
	half := func(w io.Writer) error { return errors.Join(content("half")(w), syscall.ENOSPC) }
	err := f.Add(numbered(0), Attachments{Capture: half})
	wantError(t, err, "is full")
	if left, _ := os.ReadDir(filepath.Join(dir, capturesFolder)); len(left) > 0 || len(f.Done()) > 0 {
		t.Errorf("left %v and %v", left, f.Done())
	}
	_, err = f.Finish([]int{0})
	wantError(t, err, "not the 1 that were planned")
}

func TestNothingIsOverwritten(t *testing.T) {
	unfinished := t.TempDir()
	foreign := t.TempDir()
	running := begin(t, unfinished, demo(t, ""), 0)
	_, err := Open(unfinished, demo(t, ""), true)
	wantError(t, err, "another run is writing")
	running.Close()
	other := demo(t, "0/2")
	other.Experiment.Seed++
	for _, dir := range []string{unfinished, finished(t, demo(t, ""), 0)} {
		_, err = Open(dir, demo(t, ""), false)
		wantError(t, err, "already holds results")
		_, err = Open(dir, other, true)
		wantError(t, err, "differs in seed, shard")
	}
	check(t, os.WriteFile(filepath.Join(foreign, "summary.md"), []byte("mine"), 0o666))
	for _, resume := range []bool{false, true} {
		_, err = Open(foreign, demo(t, ""), resume)
		wantError(t, err, "already holds summary.md")
	}
}

func TestARunThatNeverStartedCanBeReplaced(t *testing.T) {
	dir := t.TempDir()
	begin(t, dir, demo(t, "0/2")).Close()
	f, err := Open(dir, demo(t, ""), false)
	check(t, err)
	f.Close()
}

func TestFreshFoldersDiffer(t *testing.T) {
	parent := t.TempDir()
	now := time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)
	for _, want := range []string{"b-x-b-20300102-030405", "b-x-b-20300102-030405-2"} {
		if dir, err := Fresh(parent, "../<b>x</b>", now); err != nil || dir != filepath.Join(parent, want) {
			t.Errorf("got %s, %v", dir, err)
		}
	}
}
