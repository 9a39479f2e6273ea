// Package search looks for a trial that breaks a rule or a guarantee, or for the worst that an
// experiment allows. It runs trials in the simulator, and gives what it finds as an experiment.
//
// Some trials are drawn afresh, and others vary one that came near a breach. For a rule with a bound, that is
// the trial nearest to the bound. Otherwise it is the one in which two neighbours' writes came closest to
// changing places. The experiment's own trials take up to half of all.
//
// Shrinking keeps the mode, any repair that a rule is about, and each time within the experiment's ranges. Its
// work is bounded, so on a large network it may stop early.
//
// The tests search all of our own modes and repairs, with the seed MICROLOOP_SEED. A smaller search sends
// probes, and also checks that each trial is valid, that cutting a drained link loses nothing, that the
// packets' outage agrees with the journal, and that an idle later event or a longer sr_delay changes no harm.
package search

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"microloop/harness/internal/study"
)

// Vary says what the trials may have otherwise than the experiment's own.
type Vary struct {
	Timing, Events, Networks bool
}

// Options says what to search for, and for how long.
type Options struct {
	Vary   Vary
	Trials int
	// Maximize is the path of a figure. If it is empty, the search is for a breach.
	Maximize string
	// Progress is called after each trial, by one goroutine at a time.
	Progress func(done, total int)
	// Notice receives lines for the user.
	Notice func(string)

	// further, unless nil, checks each trial beyond the rules and guarantees.
	further furtherCheck
}

// Result is what a search has found, and where it has looked.
type Result struct {
	Coverage *Coverage
	// Found is nil if nothing was broken. Otherwise it has been shrunk from Unshrunk, unless that is nil.
	Found, Unshrunk *Finding
}

// Search is an experiment that can be searched.
type Search struct {
	Options
	seed    uint64
	origins []*origin
	goal    goal
}

// Prepare checks that a study can be searched. Any error is bad input.
func Prepare(s *study.Study, opts Options) (*Search, error) {
	if opts.Trials < 1 {
		return nil, fmt.Errorf("--trials is %d, and must be 1 or more", opts.Trials)
	}
	origins, err := originsOf(s)
	if err != nil {
		return nil, err
	}
	goal, err := goalOf(origins, opts)
	return &Search{Options: opts, seed: s.Experiment.Seed, origins: origins, goal: goal}, err
}

const ballastBytes = 96 << 20

// Run searches. Its result depends on the experiment's seed, and not on the number of cores.
func (s *Search) Run(ctx context.Context) (*Result, error) {
	// Small trials leave so little alive that the collector would run after every few. This is never touched.
	ballast := make([]byte, ballastBytes)
	defer runtime.KeepAlive(ballast)
	workers := make([]*worker, runtime.GOMAXPROCS(0))
	for i := range workers {
		workers[i] = newWorker(s)
	}
	result := &Result{Coverage: newCoverage()}
	var kept pool
	var tally progress
	for result.Coverage.Trials < s.Trials {
		round := s.planRound(result.Coverage.Trials, kept.ranked())
		outcomes, err := s.runRound(ctx, workers, round, &tally)
		if ctx.Err() != nil {
			return s.interrupted(ctx, result, kept.ranked())
		}
		if err != nil {
			return nil, err
		}
		kept.age(s.goal)
		for _, o := range outcomes {
			result.Coverage.add(o)
			if o.breach != nil {
				return result, s.conclude(ctx, workers[0], o, result)
			}
			if err := unmeasuredByOwn(o); err != nil {
				return nil, err
			}
			kept.consider(o)
		}
	}
	if s.Maximize == "" {
		return result, result.Coverage.unmeasuredRule(s.origins)
	}
	best := kept.ranked()
	if len(best) == 0 {
		return nil, unmeasured("no trial measured %s: it %s", s.Maximize, result.Coverage.lack)
	}
	var err error
	result.Found, err = s.findingOf(ctx, workers[0], best[0], result.Coverage)
	return result, err
}

// interrupted keeps what the finished rounds have covered, and the worst trial so far if that is sought.
func (s *Search) interrupted(ctx context.Context, result *Result, best []*outcome) (*Result, error) {
	stopped := fmt.Errorf("the search was stopped after %d trials: %w", result.Coverage.Trials, context.Cause(ctx))
	if result.Coverage.Trials == 0 || s.Maximize != "" && len(best) == 0 {
		return nil, stopped
	}
	var err error
	if s.Maximize != "" {
		result.Found, err = s.findingOf(context.WithoutCancel(ctx), newWorker(s), best[0], result.Coverage)
	}
	return result, errors.Join(stopped, err)
}

// conclude writes a breach out, and then again in its least form.
func (s *Search) conclude(ctx context.Context, w *worker, o *outcome, result *Result) (err error) {
	if result.Unshrunk, err = s.findingOf(ctx, w, o, result.Coverage); err != nil {
		return err
	}
	// If the shrinking is interrupted, this much has been found all the same.
	result.Found = result.Unshrunk
	s.Notice(fmt.Sprintf("found a breach in trial %d; shrinking it", result.Coverage.Trials))
	least, err := shrink(ctx, w, o)
	if err != nil {
		return err
	}
	found, err := s.findingOf(ctx, w, least, result.Coverage)
	if err == nil {
		result.Found = found
	}
	return err
}
