package sr

import (
	"microloop/internal/guarantee"
	"microloop/internal/segments"
	"microloop/internal/spf"
	"microloop/internal/timing"
)

var promises = guarantee.Guarantee{
	Clauses: []guarantee.Clause{
		{
			After:   guarantee.PlannedOnOne,
			If:      []guarantee.Condition{guarantee.Everywhere},
			Toward:  listsFit,
			Promise: guarantee.NoHarm,
		},
		{
			After:   guarantee.LinkFailure,
			If:      []guarantee.Condition{guarantee.Everywhere, soundInference},
			Toward:  listsFit,
			Promise: guarantee.NoLoop,
		},
		{
			After:   guarantee.LinkFailure,
			If:      []guarantee.Condition{guarantee.Everywhere, guarantee.Calm},
			Toward:  repairedAndListsFit,
			Promise: guarantee.HarmEndsAtDetection,
		},
	},
	Timers: []timing.Key{timing.SRDelay, timing.MaxFIB},
}

var soundInference = guarantee.Condition{
	Text:  "the metrics are symmetric or the repair infers no failures",
	Holds: func(p *guarantee.Phase) bool { return guarantee.NoInference.Holds(p) || guarantee.Symmetric.Holds(p) },
}

var listsFit = guarantee.Scope{Text: "whose lists are within max_segments", Has: fits}

var repairedAndListsFit = guarantee.Scope{
	Text: guarantee.Repaired.Text + ", and " + listsFit.Text,
	Has:  func(p *guarantee.Phase, dest spf.Dest) bool { return guarantee.Repaired.Has(p, dest) && fits(p, dest) },
}

// symmetricDepth is the longest list after a change of one link, where the metrics are symmetric.
const symmetricDepth = 2

func fits(p *guarantee.Phase, dest spf.Dest) bool {
	toRouter := !p.After.IsShared(dest)
	if p.MaxSegments >= symmetricDepth && toRouter && !p.Event().Kind.OnRouter() && guarantee.Symmetric.Holds(p) {
		return true
	}
	obstacles := segments.Between(p.Before, p.After)
	for r, cost := range spf.ByRouter(p.After.To(dest)) {
		if cost == spf.Unreachable || p.After.Originates(r, dest) || obstacles.CleanToward(r, dest, cost) {
			continue
		}
		for _, way := range segments.Steer(p.After, r, obstacles).Ways(nil, dest, nil) {
			if way.List.Depth() > p.MaxSegments {
				return false
			}
		}
	}
	return true
}
