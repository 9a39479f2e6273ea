package lspcapture

import (
	"fmt"
	"net/netip"

	"microloop/internal/isis"
	"microloop/topologies/internal/lsdb"
)

func levelScope(level int) lsdb.Scope {
	return lsdb.Scope{Protocol: lsdb.ISIS, Area: lsdb.Level(level)}
}

func (c *capture) addISIS(octets []byte) error {
	pdu, err := isis.Decode(octets)
	switch p := pdu.(type) {
	case *isis.LSP:
		a := advertOf(p)
		c.keep(levelScope(p.Level), a, len(octets))
		if err := p.EachTLV(func(code byte, value []byte) error { return readTLV(a, code, value) }); err != nil {
			db := c.database(levelScope(p.Level))
			doubt := fmt.Sprintf("a plan may loop for prefixes that do not decode, in frame %d: %v", c.frames, err)
			db.Doubts = []string{doubt}
		}
	case *isis.SNP:
		db := c.database(levelScope(p.Level))
		for _, e := range p.Entries {
			c.list(db, e)
		}
	}
	return err
}

// list notes that an LSP exists, so that a capture which lacks it is refused.
func (c *capture) list(db *lsdb.Database, e isis.Entry) {
	v := versionOf(e.ID)
	c.count(db, v, 1)
	sequence := int64(e.Sequence)
	isGone := e.Lifetime == 0 && sequence >= db.Listed[v]
	isRequest := sequence == 0
	if isGone && !db.Has(v) {
		delete(db.Listed, v)
	} else if !isRequest {
		db.Listed[v] = max(db.Listed[v], sequence)
	}
}

func versionOf(id isis.LSPID) lsdb.Version {
	return lsdb.Version{ID: nodeID(id.System(), id.Pseudonode()), Fragment: int(id.Fragment())}
}

func nodeID(system isis.SystemID, pseudonode byte) lsdb.ID {
	if pseudonode == 0 {
		return lsdb.ID{Router: system.String()}
	}
	return lsdb.ID{Router: system.String(), LAN: fmt.Sprintf("%02x", pseudonode)}
}

func advertOf(lsp *isis.LSP) *lsdb.Advert {
	v := versionOf(lsp.ID)
	a := &lsdb.Advert{
		ID:       v.ID,
		Fragment: v.Fragment,
		Sequence: int64(lsp.Sequence),
		Purged:   lsp.Lifetime == 0,
		Flags:    lsdb.Flags{Overloaded: lsp.Overload, Attached: lsp.Attached()},
		Hostname: lsp.Hostname,
	}
	for _, n := range lsp.Neighbours {
		a.Entries = append(a.Entries, entryOf(n))
	}
	for _, r := range lsp.Risks {
		a.Risks = append(a.Risks, riskOf(r))
	}
	return a
}

func entryOf(n isis.Neighbour) lsdb.Entry {
	key := lsdb.LinkKey{LocalID: n.LocalID, RemoteID: n.RemoteID}
	if n.Addresses != nil {
		key.Local = n.Addresses.Local
		key.Remote = n.Addresses.Remote
	}
	return lsdb.Entry{To: nodeID(n.System, n.Pseudonode), Metric: n.Metric, Narrow: n.Narrow, LinkKey: key}
}

func riskOf(r isis.SharedRisk) lsdb.Risk {
	key := lsdb.LinkKey{LocalID: r.LocalID, RemoteID: r.RemoteID}
	if r.Numbered {
		key = lsdb.LinkKey{Local: addressOf(r.LocalID), Remote: addressOf(r.RemoteID)}
	}
	return lsdb.Risk{To: nodeID(r.System, r.Pseudonode), LinkKey: key, Groups: r.Groups}
}

func addressOf(number uint32) netip.Addr { return addressAt(be.AppendUint32(nil, number)) }
