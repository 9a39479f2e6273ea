package sr

import (
	"strconv"
	"testing"

	"microloop/router/internal/modekit"
	"microloop/router/internal/modekit/modetest"
	"microloop/router/internal/repairs/fifr"
)

// TestScripts plays the traces in testdata, as router X. Unless a trace gives another, the network is
// this one, whose links have metric 1 but for S R, which has 2.
//
//	X - Y
//	|   |
//	S - R
func TestScripts(t *testing.T) {
	modetest.PlayScripts(t, func() modetest.Player {
		s := modetest.NewStage("X", "XYSRTU", "XY1 XS1 YR1 SR2")
		s.Start(Modes[0].New)
		return player{s}
	})
}

type player struct {
	*modetest.Stage
}

// Do adds these inputs to the stage's:
//
//	max-segments 1  the longest list that the router pushes
//	no-segment R    R advertises no segment
//	fifr            the routes have FIFR's rules
func (p player) Do(verb string, args []string) (err error) {
	switch verb {
	case "max-segments":
		p.Config().MaxSegments, err = strconv.Atoi(args[0])
	case "no-segment":
		p.Adverts[p.Network.Router(args[0])].Segments = false
	case "fifr":
		p.Standing = fifr.New(1, 1)(p).(modekit.Standing)
		p.Converge()
	default:
		err = p.Stage.Do(verb, args)
	}
	return err
}
