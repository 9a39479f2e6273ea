package lisf

import (
	"testing"

	"microloop/internal/lisf"
	"microloop/internal/spf"
	"microloop/internal/toward"
	"microloop/router/internal/modekit/modetest"
)

// In each row B has not yet heard of the failure, and so judges by the intact network.
func TestTable7(t *testing.T) {
	view, names := modetest.View(t, "lisf-six")
	index := map[string]spf.Router{}
	for r, name := range spf.ByRouter(names) {
		index[name] = r
	}
	b := index["B"]
	rules := [4]lisf.Rule{lisf.PIPO, lisf.CYCL, lisf.NOFP, lisf.UNIN}
	for _, row := range []struct {
		from, dest string
		// want has what B does under each rule.
		want [4]string
	}{
		{"C", "D", [4]string{"discard", "discard", "discard", "discard"}},
		{"F", "E", [4]string{"A", "discard", "discard", "discard"}},
		{"F", "D", [4]string{"C", "C", "discard", "discard"}},
		{"C", "E", [4]string{"A", "A", "A", "discard"}},
	} {
		local := toward.Local()
		local.Graph = view
		local.Dest = index[row.dest].Dest()
		var got [4]string
		for i, rule := range rules {
			if rule(local, b, index[row.from]) {
				got[i] = "discard"
				continue
			}
			for _, hop := range view.NextHops(b, local.Dest) {
				got[i] += names[hop.To]
			}
		}
		if got != row.want {
			t.Errorf("from %s to %s: got %v, want %v", row.from, row.dest, got, row.want)
		}
	}
}
