package frr

import (
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/spf"
	"microloop/internal/yamlfile"
	"microloop/topologies"
)

// ReadInterfaces reads an operator's names for Names.Interfaces. The file maps each router to its
// neighbours, and each of those to an interface, or to a list of one for each parallel link. An
// address that the topology has may stand for a neighbour, and so may lan:NAME.
func ReadInterfaces(root *yamlfile.Node, t *topologies.Topology) (map[spf.ArcID]string, error) {
	if err := root.Expect(yamlfile.Map, "a list of interfaces"); err != nil {
		return nil, err
	}
	index := newArcIndex(t)
	names := map[spf.ArcID]string{}
	for _, router := range root.Pairs {
		from, err := event.FindRouter(t.RouterNames(), router.Key.Text)
		if err != nil {
			return nil, router.Key.Errorf("%w", err)
		}
		if err := router.Value.Expect(yamlfile.Map, "a router's entry"); err != nil {
			return nil, err
		}
		for _, neighbour := range router.Value.Pairs {
			meant, err := index.toward(from, neighbour.Key.Text)
			if err != nil {
				return nil, neighbour.Key.Errorf("%w", err)
			}
			if err := index.nameArcs(names, meant, neighbour.Value); err != nil {
				return nil, err
			}
		}
	}
	return names, nil
}

// arcIndex finds the arcs that an entry of the file means.
type arcIndex struct {
	network   *event.Network
	byEnds    map[arcEnds][]spf.ArcID
	byAddress map[arcAddress][]spf.ArcID
}

type arcEnds struct{ from, to spf.Router }

type arcAddress struct {
	from    spf.Router
	address string
}

func newArcIndex(t *topologies.Topology) arcIndex {
	index := arcIndex{
		network:   scenario.Names(t),
		byEnds:    map[arcEnds][]spf.ArcID{},
		byAddress: map[arcAddress][]spf.ArcID{},
	}
	for arc := range spf.ArcID(2 * len(t.Links)) {
		from, to := scenario.Ends(t, arc)
		ends := arcEnds{from, to}
		index.byEnds[ends] = append(index.byEnds[ends], arc)
		address := arcAddress{from, AddressOf(t, arc)}
		if lan := t.Links[arc.Link()].LAN; lan != "" {
			// One arc stands for the interface to a LAN.
			own := arcAddress{from, "lan:" + lan}
			if index.byAddress[own] != nil {
				continue
			}
			index.byAddress[own] = []spf.ArcID{arc}
		}
		if address.address != "" {
			index.byAddress[address] = append(index.byAddress[address], arc)
		}
	}
	return index
}

// toward returns a router's arcs to the neighbour of a name or, if no router has that name, those with that address.
func (index arcIndex) toward(from spf.Router, nameOrAddress string) ([]spf.ArcID, error) {
	to, err := event.FindRouter(index.network.Routers, nameOrAddress)
	if err == nil {
		return index.byEnds[arcEnds{from, to}], nil
	}
	if arcs, found := index.byAddress[arcAddress{from, nameOrAddress}]; found {
		return arcs, nil
	}
	return nil, err
}

func (index arcIndex) nameArcs(names map[spf.ArcID]string, arcs []spf.ArcID, n *yamlfile.Node) error {
	items, err := n.List("a neighbour's entry")
	if err != nil {
		return err
	}
	if len(items) != len(arcs) {
		return n.Errorf("this entry names %d interfaces, but %d links join the two routers", len(items), len(arcs))
	}
	for i, item := range items {
		if !IsWord(item.Text) {
			const rule = "it must be one word of letters, digits and _./:@+-"
			return item.Errorf("%.80q is no interface's name; %s", item.Text, rule)
		}
		for _, arc := range index.network.Interface(arcs[i]) {
			names[arc] = item.Text
		}
	}
	return nil
}
