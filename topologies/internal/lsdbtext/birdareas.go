package lsdbtext

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/lsdb"
)

// unknownDesignated completes the ID of a network, which a router's link names only by its prefix.
const unknownDesignated = "?"

// choose returns the database of the area that the options name.
func (r *birdReader) choose() (*lsdb.Database, error) {
	if len(r.areas) == 0 {
		return nil, r.Errorf(0, "this shows no area; %s", birdAdvice)
	}
	scope, err := lsdb.Choose(r.Draft, slices.Collect(maps.Keys(r.areas)))
	if err != nil {
		return nil, err
	}
	db := r.areas[scope]
	blocks, err := r.blocksOf(db)
	if err != nil {
		return nil, err
	}
	networks := map[string][]*birdBlock{}
	var unreachable []string
	for _, b := range blocks {
		if b.Network.IsValid() {
			networks[b.ID.Router] = append(networks[b.ID.Router], b)
		} else if b.Purged {
			unreachable = append(unreachable, b.ID.Router)
		}
	}
	for _, b := range blocks {
		b.resolveNetworks(networks)
		db.Add(&b.Advert)
	}
	if unreachable != nil {
		r.Noticef("routers that BIRD calls unreachable are left out: %s", draft.Some(unreachable))
	}
	if !r.hasPrefixes && len(networks) > 0 {
		db.Doubts = []string{"this has no stub network, as if from `show ospf topology`, " +
			"and a plan can loop for the prefixes that it lacks; " + birdAdvice}
	}
	return db, nil
}

// blocksOf returns those of one area, each once, with the routers marked that are in another area too.
func (r *birdReader) blocksOf(db *lsdb.Database) (blocks []*birdBlock, err error) {
	byID := map[lsdb.ID]*birdBlock{}
	isElsewhere := map[lsdb.ID]bool{}
	for _, b := range r.blocks {
		switch first := byID[b.ID]; {
		case b.area != db:
			isElsewhere[b.ID] = isElsewhere[b.ID] || !b.Purged
		case first == nil, first.Purged:
			byID[b.ID] = b
		case !b.Purged && !reflect.DeepEqual(first.Advert, b.Advert):
			return nil, r.Errorf(b.line, "%s also stands on line %d, with other links or prefixes; "+
				"give the output of one command, for one instance of OSPF", b.ID.Router, first.line)
		}
	}
	for _, b := range r.blocks {
		if byID[b.ID] == b {
			b.Border = isElsewhere[b.ID]
			blocks = append(blocks, b)
		}
	}
	return blocks, nil
}

// resolveNetworks points a router's links at the networks of their prefixes that have it as a member.
func (b *birdBlock) resolveNetworks(networks map[string][]*birdBlock) {
	hasMember := func(network *birdBlock) bool {
		return !network.Purged && slices.ContainsFunc(network.Entries, func(e lsdb.Entry) bool { return e.To == b.ID })
	}
	for i, e := range b.Entries {
		candidates := networks[e.To.Router]
		switch {
		case e.To.LAN == "":
		case candidates != nil:
			b.Entries[i].To = candidates[max(0, slices.IndexFunc(candidates, hasMember))].ID
		case strings.HasPrefix(e.To.Router, "["):
			// BIRD has no LSA for this network either, and so routes nothing across it.
			b.area.Add(&lsdb.Advert{ID: e.To})
		}
	}
}
