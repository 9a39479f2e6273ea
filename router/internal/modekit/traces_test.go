package modekit_test

import (
	"testing"

	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/internal/modekit"
	"microloop/router/internal/modes/increments"
	"microloop/router/internal/modes/localdelay"
	"microloop/router/internal/modes/ofib"
	"microloop/router/internal/modes/plsn"
	"microloop/router/mode"
)

// A step takes 100 ms. Between 1 and drained, X Y must stop at 3, where S has left it and X has not.
func TestIncrementsWaitsForCalmAndForTheHeadsBeforeIt(t *testing.T) {
	const givesUp = "0 stepping, 0 XS=2, 50 other news arrived during a sequence, 50 XY=1, 50 XS=1, 50 stable"
	const goesOn = "0 stepping, 0 XS=2, 100 stable"
	hearing := func(news mode.News) func(*stub) {
		return func(s *stub) {
			s.command(s.order("XS", 2))
			s.learn(50*ms, news)
		}
	}
	ofX := func(to spf.Router, id spf.ArcID) mode.News {
		return mode.News{Changes: []mode.Change{{To: to, ID: id, Old: 1, New: 2}}}
	}
	returning := func(s *stub) {
		s.Change(0, "XY", "YX")
		both := []routing.MetricChange{s.order("XY", 1), s.order("YX", 1)}
		s.Mode.Command(routing.Command{Returning: true, Metrics: both})
	}
	requirePlays(t, increments.Modes[0], square, map[string]play{
		"after other news": {func(s *stub) {
			s.learn(20*ms, s.Change(3, "SR"))
			s.command(s.order("XY", 2))
		}, "20 stepping, 120 XY=2, 220 stable"},
		"after another head": {func(s *stub) {
			s.command(s.order("SR", 3), s.order("XY", 2))
			s.learn(50*ms, s.Change(3, "SR"))
		}, "0 stepping, 150 XY=2, 250 stable"},
		"after a head that does nothing": {
			func(s *stub) { s.command(s.order("SR", 3), s.order("XY", 2)) },
			"0 stepping, 400 the links before this one did not reach their metrics, 400 XY=1, 400 XS=1, 400 stable",
		},
		"with the far end": {
			func(s *stub) { s.command(s.order("YX", 2), s.order("XY", 2)) },
			"0 stepping, 0 XY=2, 100 stable",
		},
		"after the far end's increase": {func(s *stub) {
			s.Change(2, "XY")
			s.command(s.order("XY", 1), s.order("YX", 2))
			s.RunUntil(50 * ms)
			s.Mode.News(s.Change(2, "YX"))
		}, "0 stepping, 150 XY=1, 250 stable"},
		"overload last": {func(s *stub) {
			s.Mode.Command(routing.Command{Kind: routing.SetOverload})
			s.RunUntil(100 * ms)
			s.Mode.News(s.Change(spf.Drained, "XY"))
			s.RunUntil(250 * ms)
			s.Mode.News(s.Change(spf.Drained, "XS"))
		}, "0 stepping, 0 XY=3, 100 XY=drained, 200 XS=drained, 350 overload true, 350 stable"},
		"overload cleared first": {
			func(s *stub) { s.Mode.Command(routing.Command{Kind: routing.ClearOverload}) },
			"0 XY=drained, 0 XS=drained, 0 overload false, 0 stepping, 100 stable",
		},
		"a link that returns": {func(s *stub) {
			returning(s)
			s.RunUntil(50 * ms)
			s.Mode.News(s.Change(spf.Drained, "XY", "YX"))
		}, "0 XY=drained, 0 stepping, 150 XY=3, 250 XY=1, 350 stable"},
		"a link that returns amid other news": {func(s *stub) {
			returning(s)
			s.Mode.News(s.Change(spf.Drained, "XY", "YX"))
			s.RunUntil(50 * ms)
			s.Mode.News(s.Change(3, "RS"))
		}, "0 XY=drained, 0 stepping, 150 XY=3, 250 XY=1, 350 stable"},
		"a link that does not": {
			returning,
			"0 XY=drained, 0 stepping, 3400 a link did not come back, 3400 XY=1, 3400 XS=1, 3400 stable",
		},
		"a link that is dead": {func(s *stub) {
			s.Change(0, "XY", "YX")
			s.command(s.order("XY", 5))
		}, "0 stepping, 0 XY=5, 0 stable"},
		"its own failure": {
			func(s *stub) { s.Mode.News(s.Change(0, "XY")) },
			"0 a sudden failure cannot be made in steps",
		},
		"another's failure": {func(s *stub) { s.Mode.News(s.Change(0, "SR")) }, ""},

		"news of its link":            {hearing(ofX(2, 2)), goesOn},
		"news of it without an ID":    {hearing(ofX(2, -1)), goesOn},
		"news of a parallel link":     {hearing(ofX(2, 0)), givesUp},
		"news of another without one": {hearing(ofX(1, -1)), givesUp},
		"its own overload":            {hearing(mode.News{OverloadChanged: true}), goesOn},
		"another's overload":          {hearing(mode.News{Origin: 1, OverloadChanged: true}), givesUp},
	})
}

// The delay is 300 ms, and the network converges in 500.
func TestLocalDelayHoldsBackOnlyOneLocalLinkGoingDownInACalmNetwork(t *testing.T) {
	const refused = "0 only a single link going down is delayed"
	cutDrained := mode.News{
		Origin:  2,
		Changes: []mode.Change{{From: 2, To: 3, ID: 6, Old: spf.Drained, Unused: true}},
	}
	requirePlays(t, localdelay.Modes[0], square, map[string]play{
		"both ends drain": {func(s *stub) {
			s.learn(0, s.Change(spf.Drained, "XY"))
			s.learn(50*ms, s.Change(spf.Drained, "YX"))
		}, "0 delaying, 300 stable, 300 Y>S, 300 R>S"},
		"the far end drains": {
			func(s *stub) { s.learn(0, s.Change(spf.Drained, "YX")) },
			"0 delaying, 300 stable",
		},
		"a protected failure": {func(s *stub) {
			news := s.Change(0, "XY")
			news.Origin = s.Network.Router("Y")
			news.Changes[0].Protected = true
			s.learn(0, news)
		}, "0 delaying, 300 stable, 300 Y>S, 300 R>S"},
		"an unprotected one": {
			func(s *stub) { s.learn(0, s.Change(0, "XY")) },
			"0 an unprotected link failed, 0 Y>S, 0 R>S",
		},
		"a higher metric":  {func(s *stub) { s.learn(0, s.Change(2, "YX")) }, refused},
		"two links":        {func(s *stub) { s.learn(0, s.Change(spf.Drained, "YX", "SX")) }, refused},
		"its own overload": {func(s *stub) { s.learn(0, mode.News{OverloadChanged: true}) }, refused},
		"too soon after other news": {func(s *stub) {
			s.learn(0, s.Change(spf.Drained, "SR"))
			s.learn(499*ms, s.Change(spf.Drained, "YX"))
		}, "499 the network was still converging on other news"},
		"just late enough": {func(s *stub) {
			s.learn(0, s.Change(spf.Drained, "SR"))
			s.learn(500*ms, s.Change(spf.Drained, "YX"))
		}, "500 delaying, 800 stable"},
		"after harmless news": {func(s *stub) {
			s.learn(0, cutDrained)
			s.learn(10*ms, s.Change(spf.Drained, "YX"))
		}, "10 delaying, 310 stable"},
		"other news meanwhile": {func(s *stub) {
			s.learn(0, s.Change(spf.Drained, "XY"))
			s.learn(50*ms, s.Change(3, "RS"))
		}, "0 delaying, 50 other news ended the delay, 50 stable, 50 Y>S, 50 R>S"},
	})
}

// S reached Y and T through X, and so is safe only toward R. Each delay is 300 ms.
func TestPLSNWritesEachTypeInItsTurn(t *testing.T) {
	fail := func(s *stub) { s.learn(0, s.Change(0, "XY", "YX")) }
	requirePlays(t, plsn.Modes[0], square, map[string]play{
		"types A and C": {fail, "0 locked, 0 Y is C, 0 R>S, 300 Y>S, 300 stable"},
		"withdrawals": {
			func(s *stub) { s.learn(0, s.Change(0, "XY", "XS")) },
			"0 locked, 0 Y>, 0 S>, 0 R>, 300 stable",
		},
	})
	const locked = "0 locked, 0 Y is B, 0 T is AB, 0 Y>T, 0 R>S, 0 T>T, "
	requirePlays(t, plsn.Modes[0], square+" XT5 TY1", map[string]play{
		"types B and AB": {fail, locked + "600 stable, 600 Y>S, 600 T>ST"},
		"a late change": {
			func(s *stub) {
				fail(s)
				s.RunUntil(400 * ms)
				s.learn(400*ms, s.Change(9, "YR"))
			},
			locked + "400 another change arrived before the last was done, " +
				"400 abandoned, 400 Y>S, 400 T>ST, 900 stable",
		},
	})
}

// Y has rank 1 for its increase, as R reaches X through it. The hold-down is 200 ms and a rank 500.
func TestOFIBPostponesADecreaseUntilTwoRanksAfterTheIncrease(t *testing.T) {
	requirePlays(t, ofib.Modes[0], "XY2 XS1 YR1 SR9", map[string]play{
		"the decrease": {func(s *stub) { s.command(s.order("XY", 1), s.order("YX", 3)) }, "1700 XY=1"},
		"the increase": {func(s *stub) { s.command(s.order("XY", 3), s.order("YX", 1)) }, "0 XY=3"},
		"both fall":    {func(s *stub) { s.command(s.order("XY", 1), s.order("YX", 1)) }, "0 XY=1"},
		"one stays":    {func(s *stub) { s.command(s.order("XY", 1), s.order("YX", 2)) }, "0 XY=1"},
	})
}

// S uses the links that X drains, and so gives X rank 1, which comes at 700 ms. T does not use them.
func TestOFIBsShortcutsWriteEarlyOnlyWhatGoesThroughUnaffectedNeighbours(t *testing.T) {
	none := ofib.Modes[0]
	whole := ofib.Modes[2]
	perDestination := ofib.Modes[3]
	const partlySafe = square + " XT2 TY1"
	const allSafe = "XY1 XS1 YR1 XT2 TY1"
	const begun = "0 holding down, 200 ongoing, "
	draining := func(links ...string) func(*stub) {
		return func(s *stub) { s.learn(0, s.Change(spf.Drained, links...)) }
	}
	const inTurn = "200 rank, 700 Y>T, 700 R>T, 700 T>T"
	for _, c := range []struct {
		variant     modekit.Definition
		links, want string
	}{
		{none, allSafe, inTurn},
		{whole, allSafe, "200 shortcut, 200 Y>T, 200 R>T, 200 T>T, 200 rank"},
		{whole, partlySafe, "200 rank, 700 Y>T, 700 R>S, 700 T>T"},
		{perDestination, partlySafe, "200 shortcut, 200 Y>T, 200 T>T, 200 rank, 700 R>S"},
		{perDestination, square, "200 rank, 700 Y>S, 700 R>S"},
		// Without S, the rank is 0 and there is no wait to cut short.
		{perDestination, "XY1 XT2 TY1", "200 rank, 200 Y>T, 200 T>T"},
	} {
		requirePlays(t, c.variant, c.links, map[string]play{
			c.variant.Name + " on " + c.links: {draining("XY"), begun + c.want},
		})
	}
	requirePlays(t, whole, allSafe, map[string]play{
		"both directions, of which T uses only the other": {
			draining("XY", "YX"),
			begun + "200 shortcut, 200 Y>T, 200 R>T, 200 T>T, 200 rank",
		},
	})
	requirePlays(t, whole, "XY1 XR1 XS1 XT2 TY2 TR2", map[string]play{
		"a line card, whose router T still crosses toward S": {
			draining("XY", "XR"),
			begun + "200 shortcut, 200 Y>T, 200 R>T, 200 rank",
		},
	})
}
