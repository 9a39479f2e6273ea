package coverage_test

import (
	"fmt"
	"slices"
	"testing"

	"microloop/harness/internal/advice/advicetest"
	"microloop/harness/internal/advice/coverage"
	"microloop/harness/internal/labtest"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/spf"
	"microloop/topologies"
)

// outage applies the definitions of RFC 5286, RFC 7490 and RFC 8518 to one interface, by following paths arc by arc.
type outage struct {
	network *topologies.Topology
	g       *spf.Graph
	arc     spf.Arc
}

func (o outage) onMedium(a spf.Arc) bool {
	lan := o.network.Links[o.arc.ID.Link()].LAN
	return a.ID.Link() == o.arc.ID.Link() || lan != "" && o.network.Links[a.ID.Link()].LAN == lan
}

func (o outage) isDead(a spf.Arc) bool {
	return o.onMedium(a) && (a.From == o.arc.From || a.To == o.arc.From)
}

func (o outage) meets(from spf.Router, dest spf.Dest, isBad func(spf.Arc) bool) bool {
	return slices.ContainsFunc(o.g.Out(from), func(a spf.Arc) bool {
		return o.g.IsShortest(a, dest) && (isBad(a) || o.meets(a.To, dest, isBad))
	})
}

func (o outage) avoids(from spf.Router, dest spf.Dest, isBad func(spf.Arc) bool) bool {
	reaches := o.g.To(dest)[from] != spf.Unreachable
	return o.g.Originates(from, dest) || reaches && !o.meets(from, dest, isBad)
}

func (o outage) hasTunnel(neighbour spf.Router, hops []spf.Arc) bool {
	for y := range o.g.AllRouters() {
		inP := y != o.arc.From && !o.g.Overloaded(y) && o.avoids(neighbour, y.Dest(), o.isDead)
		inQ := func(hop spf.Arc) bool { return o.avoids(y, hop.To.Dest(), o.isDead) }
		if inP && slices.ContainsFunc(hops, inQ) {
			return true
		}
	}
	return false
}

// route has 0 segments wherever TI-LFA has a path.
func (o outage) route(dest spf.Dest) (r coverage.Route, exists bool) {
	isAlive := func(a spf.Arc) bool { return !o.isDead(a) }
	hops := slices.DeleteFunc(o.g.NextHops(o.arc.From, dest), isAlive)
	r = coverage.Route{Dest: dest, ECMP: len(hops) < len(o.g.NextHops(o.arc.From, dest))}
	returns := func(a spf.Arc) bool { return a.To == o.arc.From || o.onMedium(a) }
	toNextHop := func(a spf.Arc) bool { return slices.ContainsFunc(hops, func(h spf.Arc) bool { return h.To == a.To }) }
	r.LFA = r.ECMP
	for _, a := range o.g.Out(o.arc.From) {
		if o.isDead(a) || o.g.Overloaded(a.To) {
			continue
		}
		loopFree := o.avoids(a.To, dest, returns)
		r.LFA = r.LFA || loopFree
		r.AvoidsRouter = r.AvoidsRouter || loopFree && !toNextHop(a) && o.avoids(a.To, dest, toNextHop)
		r.RemoteLFA = r.RemoteLFA || o.hasTunnel(a.To, hops)
	}
	r.RemoteLFA = r.RemoteLFA || r.LFA
	if o.g.Without(slices.DeleteFunc(o.g.Arcs(), isAlive)).Cost(o.arc.From, dest) == spf.Unreachable {
		r.Segments = coverage.NoRepair
	}
	return r, len(hops) > 0
}

func (o outage) routes() (all []coverage.Route) {
	for dest := range o.g.AllDests() {
		if r, exists := o.route(dest); exists {
			all = append(all, r)
		}
	}
	return all
}

func TestCoverageAgreesWithTheDefinitions(t *testing.T) {
	var all coverage.Tally
	for seed := range 200 {
		const generator = "random:routers=12,links=%d,metrics=1..%d,asymmetric=%v,seed=%d"
		network := labtest.Topology(t, fmt.Sprintf(generator, 13+seed%9, 3+seed%7*9, seed%4 > 0, seed))
		network.Links = append(network.Links, network.Links[seed%12])
		network.Links[len(network.Links)-1].Metric += uint32(seed % 2)
		if seed%5 >= 3 {
			advicetest.Enrich(network, seed, 3+seed%7*9)
		}
		g := scenario.Intact(network).Graph()
		found, err := coverage.Of(t.Context(), network)
		if err != nil {
			t.Fatal(err)
		}
		for _, link := range slices.Concat(found.Links...) {
			var got []coverage.Route
			why := found.Reasons(link)
			for _, r := range link.Routes {
				all.Add(r)
				reasons := why(r)
				onlyTILFA := r.Segments != coverage.NoRepair && !r.RemoteLFA
				if (reasons == nil) != r.LFA || (len(reasons) > 1) != onlyTILFA {
					t.Fatalf("seed %d, %+v: %+v, %q", seed, link.Arc, r, reasons)
				}
				r.Segments = min(r.Segments, 0)
				got = append(got, r)
			}
			if want := (outage{network, g, link.Arc}).routes(); !slices.Equal(got, want) {
				t.Fatalf("seed %d, %+v:\n got %+v\nwant %+v", seed, link.Arc, got, want)
			}
		}
	}
	if !slices.IsSorted([]int{1, all.ECMP, all.LFA - 1, all.RemoteLFA - 2, all.TILFA - 3}) {
		t.Errorf("the networks do not tell the repairs apart: %+v", all)
	}
}
