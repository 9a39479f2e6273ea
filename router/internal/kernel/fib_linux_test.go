package kernel

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"microloop/internal/address"
	"microloop/internal/forwarding"
	"microloop/internal/probe"
	"microloop/internal/spf"
	"microloop/internal/testenv"
)

// heads has the router that each arc leaves: four routers, all joined, and two of them twice.
var heads = []spf.Router{0, 1, 0, 2, 0, 3, 1, 2, 1, 3, 2, 3, 0, 1}

const routers = 4

type dice struct{ *rand.Rand }

func (d dice) ports(r *rig, oneIn int) (set forwarding.Ports) {
	for port := range r.Arcs {
		if d.IntN(oneIn) == 0 {
			set = set.With(port)
		}
	}
	return set
}

func (d dice) segments() (stack forwarding.Segments) {
	for range []int{0, 1, 2, 3, 3, 4 + d.IntN(4)}[d.IntN(6)] {
		node := forwarding.Node(spf.Router(d.IntN(routers)))
		link := forwarding.Link(spf.ArcID(d.IntN(len(heads))))
		stack = stack.Then([]forwarding.Segment{node, link}[d.IntN(2)])
	}
	return stack
}

func (d dice) route(r *rig, dest spf.Dest) forwarding.Route {
	route := forwarding.Route{
		Target:   forwarding.Toward(dest),
		NextHops: d.ports(r, 2),
		Discards: d.ports(r, 6),
		Down:     d.ports(r, 4),
	}
	for range d.IntN(5) {
		hop := forwarding.Hop{Port: d.IntN(len(r.Arcs)), Push: d.segments()}
		for i := hop.Push.Depth() - 1; i >= 0; i-- {
			if rest := (forwarding.Packet{Segments: hop.Push.From(i)}); r.Unwrap(rest) != rest {
				hop.Push = hop.Push.Until(i)
			}
		}
		rule := forwarding.Rule{When: forwarding.When(d.IntN(3)), Port: d.IntN(len(r.Arcs)), Hop: hop}
		route.Rules = route.Rules.With(rule)
	}
	return route
}

// departure is how a packet leaves a router. The zero value is a drop.
type departure struct {
	port int
	forwarding.Packet
	forwarding.TTLs
}

func allowed(r *rig, in int, p probe.Probe) map[departure]bool {
	all := map[departure]bool{}
	for _, o := range r.Step(nil, "", in, p.Packet) {
		ttls, alive := p.After(&r.Router, p.Packet, o)
		if alive && (o.Fate == forwarding.Forwarded || o.Fate == forwarding.Delivered) {
			all[departure{o.Port, o.Packet, ttls}] = true
		} else {
			all[departure{}] = true
		}
	}
	return all
}

// walk carries a frame from kernel to kernel, and returns how it left the first and its deepest stack.
func walk(t *testing.T, rigs []*rig, r *rig, in int, frame []byte) (first departure, deepest int) {
	for hop := 0; hop < 8; hop++ {
		arrived, _ := probe.Read(frame)
		want := allowed(r, in, arrived)
		out, forwarded := r.pass(t, in, frame, !want[departure{}])
		var got departure
		if left, ok := probe.Read(forwarded); ok {
			got = departure{out, left.Packet, left.TTLs}
		}
		if !want[got] {
			t.Fatalf("router %d with %#v takes %#v on port %d\ngot %#v\nStep allows %#v",
				r.Number, r.Route(r.Unwrap(arrived.Packet).Target()), arrived, in, got, want)
		}
		deepest = max(deepest, got.Segments.Depth())
		if hop == 0 {
			first = got
		}
		if forwarded == nil || out == forwarding.NoPort {
			break
		}
		back := r.Arcs[out].Reverse()
		r = rigs[heads[back]]
		frame = forwarded
		in = slices.Index(r.Arcs, back)
	}
	return first, deepest
}

func TestOnRandomFIBsTheKernelDoesAllThatStepAllowsAndNothingElse(t *testing.T) {
	if !insideNamespaces(t) {
		return
	}
	rigs := make([]*rig, routers)
	d := dice{rand.New(rand.NewPCG(1, 1))}
	for number := range spf.ByRouter(rigs) {
		var arcs []spf.ArcID
		for arc, head := range spf.ByArc(heads) {
			if head == number {
				arcs = append(arcs, arc)
			}
		}
		rigs[number] = newRig(t, number, routers, arcs)
	}
	rounds := 40
	depths := map[int]int{}
	if testenv.Long() {
		rounds *= 40
	}
	for round := range rounds {
		for _, r := range rigs {
			rewrite(t, d, r, round%10 == 9)
		}
		for range 60 {
			r := rigs[d.IntN(routers)]
			in := d.IntN(len(r.Arcs)+1) - 1
			p := probe.Probe{Packet: forwarding.Packet{Dest: spf.Dest(d.IntN(routers))}}
			p.Own = byte(1 + d.IntN(12))
			if d.IntN(3) == 0 {
				p.Segments = d.segments()
				p.Outer = byte(1 + d.IntN(12))
			}
			// Enough flows take every branch.
			unseen := allowed(r, in, p)
			for p.Port = 1; len(unseen) > 0; p.Port++ {
				first, deepest := walk(t, rigs, r, in, p.Append(nil, address.HostMAC(0), address.HostMAC(0)))
				delete(unseen, first)
				depths[deepest]++
				if p.Port == 500 {
					t.Fatalf("router %d with %#v never does %#v with %#v on port %d",
						r.Number, r.Route(p.Target()), unseen, p, in)
				}
			}
		}
	}
	t.Logf("packets by their deepest stack: %v", depths)
	if depths[3] < rounds || depths[6] == 0 {
		t.Error("too few packets had three segments, or six")
	}
}

// rewrite replaces each route in place or, as between trials, after clearing all.
func rewrite(t *testing.T, d dice, r *rig, afresh bool) {
	if afresh {
		for dest := range spf.Dest(routers) {
			r.write(t, forwarding.RouteTo(dest, ""))
		}
	}
	must(t, r.kernel.ForgetTags(&r.fib))
	for dest := range spf.Dest(routers) {
		if !r.Delivers(dest) {
			r.write(t, d.route(r, dest))
		}
	}
	for arc := range spf.ByArc(heads) {
		if heads[arc.Reverse()] != r.Number {
			r.write(t, forwarding.Route{Target: forwarding.Link(arc).Target(), NextHops: d.ports(r, 2)})
		}
	}
	other := r.fib.Clone()
	changed := other.To(spf.Dest(r.Number+1) % routers)
	changed.Discards = changed.Discards.Setting(0, !changed.Discards.Has(0))
	other.Set(changed)
	for fib, want := range map[*forwarding.FIB]bool{&r.fib: true, &other: false} {
		if got, err := r.kernel.ReadBack(fib); err != nil || (got == nil) != want {
			t.Fatalf("reading back %#v gives %v, %v", fib, got, err)
		}
	}
}

func TestTheKernelPushesTheLongestList(t *testing.T) {
	if !insideNamespaces(t) {
		return
	}
	r := newRig(t, 0, routers, []spf.ArcID{spf.ArcID(slices.Index(heads, 0))})
	old := forwarding.RouteTo(1, "")
	for depth := 1; depth <= forwarding.MostSegments; depth++ {
		var hop forwarding.Hop
		for i := range depth {
			hop.Push = hop.Push.Then(forwarding.Node(spf.Router(1 + i%2)))
		}
		route := forwarding.RouteTo(1, forwarding.Port(0))
		route.Rules = route.Rules.With(forwarding.Rule{Hop: hop})
		if err := errors.Join(r.kernel.Write(old, route), r.kernel.Flush()); err != nil {
			t.Fatal(err)
		}
		old = route
		p := probe.Probe{Packet: forwarding.Packet{Dest: 1}, TTLs: forwarding.TTLs{Own: 9}}
		_, frame := r.pass(t, forwarding.NoPort, p.Append(nil, address.HostMAC(0), address.HostMAC(0)), true)
		if got, _ := probe.Read(frame); got.Segments != hop.Push {
			t.Fatalf("%d segments: the kernel sent %+v", depth, got)
		}
	}
}
