package store

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"microloop/experiments"
	"microloop/internal/replay"
)

// Damage returns a line for each kind that a resumed run has found.
func (f *Folder) Damage() []string { return f.damage }

// findDamage finds the trials whose replays cannot be read. An unfinished run drops them. A finished one keeps
// their figures until it has new ones.
func (f *Folder) findDamage(damagedLines []int) {
	if len(damagedLines) > 0 {
		const text = "%s is damaged from line %d on; the trials that it has lost are run again"
		f.damage = append(f.damage, fmt.Sprintf(text, filepath.Join(f.dir, logFile), damagedLines[0]))
	}
	spoiled := map[int]bool{}
	var first error
	for i := range f.results.Trials {
		t := &f.results.Trials[i]
		if err := f.checkReplay(t); err != nil {
			spoiled[t.Index] = true
			first = cmp.Or(first, fmt.Errorf("%s: %w", t.Replay, err))
		}
	}
	if first != nil {
		const text = "running again the trials whose replays are damaged, %d in all; the first is %v"
		f.damage = append(f.damage, fmt.Sprintf(text, len(spoiled), first))
	}
	if Finished(f.dir) {
		f.spoiled = spoiled
		return
	}
	f.results.Trials = slices.DeleteFunc(f.results.Trials, func(t experiments.Trial) bool { return spoiled[t.Index] })
}

func (f *Folder) checkReplay(t *experiments.Trial) error {
	if t.Replay == "" {
		return nil
	}
	file, err := os.OpenInRoot(f.dir, filepath.FromSlash(t.Replay))
	if err != nil {
		return err
	}
	defer file.Close()
	return replay.Check(file)
}

// replace puts a trial of a finished run in the place of the spoiled one. It writes the results at once,
// so that they match the new replay even if the run is then killed.
func (f *Folder) replace(t experiments.Trial) error {
	place := slices.IndexFunc(f.results.Trials, func(old experiments.Trial) bool { return old.Index == t.Index })
	f.results.Trials[place] = t
	delete(f.spoiled, t.Index)
	return f.writeResults()
}
