package draft

import (
	"maps"
	"math/big"
	"slices"
	"strings"

	"microloop/internal/suggest"
)

const (
	maxDestinations = 1_000_000
	// MaxCost is the greatest that IS-IS allows a prefix.
	MaxCost = 0xFE000000
)

// Destination mirrors topologies.Destination.
type Destination struct {
	Line    int
	Name    string
	Origins []Origin
	Also    []string
}

// Origin mirrors topologies.Origin.
type Origin struct {
	Router int
	Cost   uint32
}

func (dest Destination) isAt(router int) bool {
	return slices.ContainsFunc(dest.Origins, func(o Origin) bool { return o.Router == router })
}

func (d *Draft) checkDestinations() error {
	if len(d.Destinations) > maxDestinations {
		return d.Errorf(0, "there are more destinations than the limit of %d", maxDestinations)
	}
	byName := map[string]Destination{}
	for _, dest := range d.Destinations {
		if _, isNamed := byName[dest.Name]; isNamed {
			return d.Errorf(dest.Line, "two destinations are named %q", dest.Name)
		}
		if err := d.checkDestination(dest); err != nil {
			return err
		}
		byName[dest.Name] = dest
	}
	return d.checkSubnets(byName)
}

func (d *Draft) checkDestination(dest Destination) error {
	if strings.TrimSpace(dest.Name) == "" {
		return d.Errorf(dest.Line, "a destination needs a name")
	}
	for _, name := range append([]string{dest.Name}, dest.Also...) {
		if err := CheckName(name); err != nil {
			return d.Errorf(dest.Line, "%w", err)
		}
	}
	if _, isRouter := d.index[dest.Name]; isRouter {
		return d.Errorf(dest.Line, "%q names both a router and a destination; results could not tell them apart",
			dest.Name)
	}
	if len(dest.Origins) == 0 {
		return d.Errorf(dest.Line, "the destination %q has no origin; give some, as in `at: {A: 0, B: 0}`", dest.Name)
	}
	return nil
}

// checkSubnets makes sure that a subnet is a destination, and that of one link or LAN.
func (d *Draft) checkSubnets(byName map[string]Destination) error {
	owners := map[string]Edge{}
	for _, e := range d.Edges {
		if e.Subnet == "" {
			continue
		}
		dest, isNamed := byName[e.Subnet]
		if !isNamed {
			hint := suggest.Hint(e.Subnet, slices.Sorted(maps.Keys(byName)))
			return d.Errorf(e.Line, "the subnet %q is not under destinations%s", e.Subnet, hint)
		}
		if e.lan == "" && (!dest.isAt(e.From) || !dest.isAt(e.To)) {
			return d.Errorf(e.Line, "%q is no subnet of %s, since both ends would be its origins",
				e.Subnet, d.describe(e))
		}
		owner, isOwned := owners[e.Subnet]
		if isOwned && (e.lan == "" || e.lan != owner.lan) {
			return d.Errorf(e.Line, "%q is already the subnet of the link %s", e.Subnet, d.Place(owner))
		}
		owners[e.Subnet] = e
	}
	return nil
}

// scaleCosts multiplies the origins' costs as the metrics were, which keeps every path.
func (d *Draft) scaleCosts(factor *big.Int) error {
	for _, dest := range d.Destinations {
		for i, origin := range dest.Origins {
			cost := new(big.Int).Mul(big.NewInt(int64(origin.Cost)), factor)
			if cost.Cmp(big.NewInt(MaxCost)) > 0 {
				return d.Errorf(dest.Line, "a cost of %q is %v, above the maximum of %d",
					dest.Name, cost, uint32(MaxCost))
			}
			dest.Origins[i].Cost = uint32(cost.Uint64())
		}
	}
	return nil
}
