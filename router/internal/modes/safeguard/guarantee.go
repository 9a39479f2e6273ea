package safeguard

import (
	"microloop/internal/guarantee"
	"microloop/internal/timing"
)

var promises = guarantee.Guarantee{
	Clauses: []guarantee.Clause{
		{After: guarantee.AnyEvents, Toward: guarantee.RoutersOwn, Promise: guarantee.NoLoop},
		{After: guarantee.PlannedOnOne, Toward: guarantee.RoutersOwn, Promise: guarantee.NoHarm},
		{After: guarantee.LinkFailure, Toward: guarantee.RoutersOwn, Promise: guarantee.HarmEndsAtDetection},
		{
			After:   guarantee.RouterFailure,
			If:      []guarantee.Condition{guarantee.HoldDownOutlastsFlooding},
			Toward:  guarantee.RoutersOwn,
			Promise: guarantee.HarmEndsAtDetection,
		},
	},
	Timers: []timing.Key{timing.MaxFIB},
}
