// Package store keeps a results folder: it takes trials as they end, survives a kill or a full
// disk, and merges shards.
package store

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gofrs/flock"

	"microloop/experiments"
)

// Folder is a results folder that this process is writing. Add is safe for concurrent use.
type Folder struct {
	dir  string
	lock *flock.Flock

	mu      sync.Mutex
	results *experiments.Results
	log     *os.File
	// spoiled has the indexes of the trials that are to be run again, and damage says why.
	spoiled map[int]bool
	damage  []string
	// broken is the first failure to append. A line after a torn one would damage the log.
	broken error
}

// Finished reports whether a folder holds a run that has ended.
func Finished(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, ResultsFile))
	return err == nil
}

// Peek returns what a folder holds of a run, finished or not, or nil if it holds none.
func Peek(dir string) (*experiments.Results, error) {
	results, _, err := peek(dir)
	return results, err
}

func peek(dir string) (results *experiments.Results, damagedLines []int, err error) {
	if Finished(dir) {
		results, err = experiments.ReadResults(dir)
		return results, nil, err
	}
	results, damagedLines, err = readLog(filepath.Join(dir, logFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, nil
	}
	return results, damagedLines, err
}

// Open takes a folder for the run that head describes. With resume, the folder may already hold
// trials of that same run.
func Open(dir string, head experiments.Results, resume bool) (*Folder, error) {
	held, err := Lock(dir)
	if err != nil {
		return nil, err
	}
	f := &Folder{dir: dir, lock: held, results: &head}
	if err = f.adopt(resume); err == nil {
		err = f.begin()
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (f *Folder) adopt(resume bool) error {
	stored, damagedLines, err := peek(f.dir)
	if stored == nil && (err == nil || !resume) {
		return CheckUnused(f.dir)
	} else if err != nil {
		return err
	}
	if !resume && len(stored.Trials) == 0 && !Finished(f.dir) {
		// A run that never got as far as a trial left nothing to lose.
		return nil
	}
	if !resume {
		return fmt.Errorf("%s already holds results (%d trials of %q); "+
			"choose another folder with --out, or continue that run with --resume",
			f.dir, len(stored.Trials), stored.Experiment.Name)
	}
	keys, err := Differences(&stored.Experiment, &f.results.Experiment)
	if err != nil {
		return err
	}
	if stored.Shard != f.results.Shard {
		keys = append(keys, "shard")
	}
	if stored.PlannedTrials != f.results.PlannedTrials && len(keys) == 0 {
		keys = append(keys, "the number of trials")
	}
	if len(keys) > 0 {
		return fmt.Errorf("cannot resume: %s holds a run that differs in %s; "+
			"repeat the first command, or give only --resume and --out", f.dir, strings.Join(keys, ", "))
	}
	here := f.results.Host
	f.results = stored
	f.findDamage(damagedLines)
	if !Finished(f.dir) || len(f.spoiled) > 0 {
		addHost(stored, here)
	}
	return nil
}

// begin writes the log anew, which drops a torn last line.
func (f *Folder) begin() error {
	if Finished(f.dir) {
		return nil
	}
	for _, folder := range []string{capturesFolder, replaysFolder, logsFolder} {
		entries, _ := os.ReadDir(filepath.Join(f.dir, folder))
		for _, entry := range entries {
			if strings.HasSuffix(entry.Name(), partSuffix) {
				os.Remove(filepath.Join(f.dir, folder, entry.Name()))
			}
		}
	}
	err := WriteFile(f.dir, logFile, func(w io.Writer) error { return writeLog(w, f.results) })
	if err != nil {
		return err
	}
	if f.log, err = os.OpenFile(filepath.Join(f.dir, logFile), os.O_WRONLY|os.O_APPEND, 0); err != nil {
		return failed(f.dir, err)
	}
	return WriteExperiment(f.dir, &f.results.Experiment)
}

// Dir returns the folder's path.
func (f *Folder) Dir() string { return f.dir }

// Done returns the indexes of the trials that the folder holds whole.
func (f *Folder) Done() map[int]bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	done := make(map[int]bool, len(f.results.Trials))
	for i := range f.results.Trials {
		index := f.results.Trials[i].Index
		done[index] = !f.spoiled[index]
	}
	return done
}

// Len returns the number of trials that the folder holds, whole or not.
func (f *Folder) Len() int {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.results.Trials)
}

// Attachments write the files of a trial. Any of them may be nil.
type Attachments struct {
	Capture, Replay, Log func(io.Writer) error
}

// Add stores a trial. Its files come first, so that the log never names one that is not whole.
func (f *Folder) Add(t experiments.Trial, files Attachments) error {
	if err := f.attachAll(&t, files); err != nil {
		return err
	}
	line, err := json.Marshal(&t)
	if err != nil {
		return failed(f.dir, fmt.Errorf("trial %d: %w", t.Index, err))
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.spoiled[t.Index] {
		return f.replace(t)
	}
	if f.broken == nil {
		_, f.broken = f.log.Write(append(line, '\n'))
	}
	if f.broken == nil {
		f.results.Trials = append(f.results.Trials, t)
	}
	return failed(f.dir, f.broken)
}

// attachAll writes a trial's files, and completes the trial for JSON.
func (f *Folder) attachAll(t *experiments.Trial, files Attachments) (err error) {
	name := trialFileName(t)
	if t.Capture, err = f.attach(path.Join(capturesFolder, name+".pcapng"), files.Capture); err != nil {
		return err
	}
	if t.Replay, err = f.attach(path.Join(replaysFolder, name+".json.gz"), files.Replay); err != nil {
		return err
	}
	fillLists(t)
	t.Log, err = f.attach(path.Join(logsFolder, name+".log"), files.Log)
	return err
}

func (f *Folder) attach(name string, write func(io.Writer) error) (string, error) {
	if write == nil {
		return "", nil
	}
	return name, failed(f.dir, writeWhole(filepath.Join(f.dir, filepath.FromSlash(name)), false, write))
}

// Finish writes results.json, which marks the run as finished, provided that the folder holds
// exactly the trials with the given indexes.
func (f *Folder) Finish(indexes []int) (*experiments.Results, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	sortTrials(f.results.Trials)
	hasIndex := func(t experiments.Trial, index int) bool { return t.Index == index }
	if !slices.EqualFunc(f.results.Trials, indexes, hasIndex) {
		err := fmt.Errorf("its %d trials are not the %d that were planned", len(f.results.Trials), len(indexes))
		return nil, failed(f.dir, err)
	}
	if f.log != nil {
		if err := f.writeResults(); err != nil {
			return nil, err
		}
		f.log.Close()
	}
	if err := os.Remove(filepath.Join(f.dir, logFile)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, failed(f.dir, err)
	}
	return f.results, nil
}

func (f *Folder) writeResults() error {
	return WriteFile(f.dir, ResultsFile, func(w io.Writer) error { return encodeResults(w, f.results) })
}

// Close lets other runs use the folder.
func (f *Folder) Close() {
	if f.log != nil {
		f.log.Close()
	}
	f.lock.Close()
}

func sortTrials(trials []experiments.Trial) {
	slices.SortFunc(trials, func(a, b experiments.Trial) int { return cmp.Compare(a.Index, b.Index) })
}

func addHost(results *experiments.Results, host experiments.Host) {
	if host != results.Host && !slices.Contains(results.OtherHosts, host) {
		results.OtherHosts = append(results.OtherHosts, host)
	}
}
