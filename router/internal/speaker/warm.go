package speaker

import (
	"errors"
	"slices"

	"microloop/internal/address"
	"microloop/internal/isis"
	"microloop/internal/routing"
)

// checkpoint is the database of the converged network, with what it says of each router.
type checkpoint struct {
	database database
	topology topology
	// renewed has the routers whose LSPs are newer than their adverts.
	renewed []isis.SystemID
}

// Database implements routing.Speaker.
func (s *Speaker) Database() [][]byte {
	lsps := make([][]byte, s.update.database.len())
	for i, e := range s.update.database.all() {
		lsps[i] = e.Flooded(e.Lifetime)
	}
	return lsps
}

// Remember implements routing.Speaker. The fragments of each router come together and in order.
func (s *Speaker) Remember(lsps [][]byte) error {
	c := s.ensureCheckpoint()
	for _, octets := range lsps {
		pdu, err := isis.Decode(octets)
		lsp, isLSP := pdu.(*isis.LSP)
		if err != nil || !isLSP {
			return errors.Join(errors.New("the database for a warm start is damaged"), err)
		}
		system := lsp.ID.System()
		if lsp.ID.Fragment() == 0 {
			first, _ := c.database.search(lsp.ID)
			c.database.items = slices.Delete(c.database.own(), first, first+len(c.database.fragments(system)))
			c.renewed = append(c.renewed, system)
		}
		lsp.Strip()
		c.database.put(0, lsp)
	}
	return nil
}

// restore goes back to the checkpoint. The adjacencies stay as they are; those that have to come up
// again compare their databases as always.
func (s *Speaker) restore() {
	c := s.ensureCheckpoint()
	c.renewAdverts(&s.config)
	lsps := s.update.database.own()[:0]
	lsps = append(lsps, c.database.items...)
	for i := range lsps {
		lsps[i].expires += s.timers.now
	}
	s.update.restart(database{layered: layered[stored]{items: lsps}, soonest: c.database.soonest + s.timers.now})
	// The view is built again, so that the distances of one trial after another do not pile up in it.
	s.topology = topology{
		adverts:     c.topology.adverts.share(),
		digest:      c.topology.digest,
		built:       c.topology.graph(),
		sharedDests: c.topology.sharedDests,
	}
}

func (s *Speaker) ensureCheckpoint() *checkpoint {
	if s.checkpoint == nil {
		s.checkpoint = &checkpoint{}
	}
	return s.checkpoint
}

func (c *checkpoint) renewAdverts(lab *routing.Config) {
	if c.topology.routers() == 0 {
		c.topology = newTopology(lab, nil)
	}
	for _, system := range c.renewed {
		if router := address.RouterWith(system, lab.Routers); router >= 0 {
			c.topology.renew(router, newAdvert(router, lab, c.database.fragments(system)))
		}
	}
	c.renewed = nil
}
