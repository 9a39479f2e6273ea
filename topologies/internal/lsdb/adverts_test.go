package lsdb

import (
	"net/netip"
	"strings"
	"testing"

	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/drafttest"
)

// idOf reads "a" as a router and "a.01" as its LAN.
func idOf(name string) ID {
	router, lan, _ := strings.Cut(name, ".")
	return ID{Router: router, LAN: lan}
}

// lsp returns fragment 0 of a node whose hostname is its ID in capitals.
func lsp(name string, entries ...Entry) Advert {
	return Advert{ID: idOf(name), Hostname: strings.ToUpper(name), Entries: entries}
}

func (a Advert) numbered(sequence int64) Advert {
	a.Sequence = sequence
	return a
}

func (a Advert) purged() Advert {
	a.Purged = true
	return a
}

func (a Advert) overloaded() Advert {
	a.Overloaded = true
	return a
}

func (a Advert) named(hostname string) Advert {
	a.Hostname = hostname
	return a
}

func (a Advert) second() Advert {
	a.Fragment = 1
	return a.named("")
}

func (a Advert) on(subnet string, metric uint32) Advert {
	a.Routes = append(a.Routes, Route{Prefix: netip.MustParsePrefix(subnet), Metric: metric})
	return a
}

func (a Advert) risking(link Entry, groups ...uint32) Advert {
	a.Risks = append(a.Risks, Risk{To: link.To, LinkKey: link.LinkKey, Groups: groups})
	return a
}

func to(name string, metric uint32) Entry { return Entry{To: idOf(name), Metric: metric} }

func (e Entry) ids(local, remote uint32) Entry {
	e.LocalID = local
	e.RemoteID = remote
	return e
}

func (e Entry) at(address string) Entry {
	e.Local = netip.MustParseAddr(address)
	return e
}

func (e Entry) facing(address string) Entry {
	e.Remote = netip.MustParseAddr(address)
	return e
}

func (e Entry) narrow() Entry {
	e.Narrow = true
	return e
}

func lsa(router string) Advert { return Advert{ID: ID{Router: router}} }

func (a Advert) link(kind LinkType, id, data string, metric uint32) Advert {
	a.AddLink(kind, netip.MustParseAddr(id), netip.MustParseAddr(data), metric)
	return a
}

type want = drafttest.Want

func links(text string, notices ...string) want { return want{Links: text, Notices: notices} }

func refusal(part string, notices ...string) want { return want{Error: part, Notices: notices} }

func database(protocol string, adverts ...Advert) *Database {
	db := New(Scope{Protocol: protocol}, "source", "advice")
	for _, a := range adverts {
		db.Add(&a)
	}
	return db
}

func check(t *testing.T, name, protocol string, outcome want, adverts ...Advert) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		outcome.Check(t, "", func(d *draft.Draft) error { return database(protocol, adverts...).Build(d) })
	})
}
