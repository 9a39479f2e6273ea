package speaker

import (
	"cmp"
	"slices"
	"time"

	"microloop/internal/isis"
	"microloop/internal/routing"
)

const (
	// lifetime is the most seconds that an LSP can state, so that a refresh seldom falls in a trial.
	lifetime = 65535
	// refreshAt is the lifetime left at which a router renews its own LSP.
	refreshAt = 300 * time.Second
	// zeroAge is how long a purge is remembered.
	zeroAge = time.Minute
)

type stored struct {
	*isis.LSP
	// expires is when the lifetime ends, or when a purge is forgotten.
	expires time.Duration
}

func (e stored) entry(now time.Duration) isis.Entry {
	entry := e.Entry
	if entry.Lifetime != 0 {
		entry.Lifetime = uint16(max(1, (e.expires-now)/time.Second))
	}
	return entry
}

// database is the link-state database, sorted by LSP ID.
type database struct {
	layered[stored]
	// soonest is a time before which no LSP expires.
	soonest time.Duration
	// found is the place of the last LSP that was looked up.
	found int
}

func (db *database) share() database {
	return database{layered: db.layered.share(), soonest: db.soonest}
}

// search needs only the shared items, since a changed one has the same ID.
func (db *database) search(id isis.LSPID) (int, bool) {
	// Flooding asks about one LSP many times in a row.
	if db.found < len(db.items) && db.items[db.found].ID == id {
		return db.found, true
	}
	byID := func(e stored, id isis.LSPID) int { return cmp.Compare(e.ID, id) }
	place, found := slices.BinarySearchFunc(db.items, id, byID)
	if found {
		db.found = place
	}
	return place, found
}

func (db *database) find(id isis.LSPID) (stored, bool) {
	if i, ok := db.search(id); ok {
		return db.at(i), true
	}
	return stored{}, false
}

// between returns the LSPs from first to last, both included.
func (db *database) between(first, last isis.LSPID) []stored {
	from, _ := db.search(first)
	to, found := db.search(last)
	if found {
		to++
	}
	return db.part(from, max(from, to))
}

func (db *database) fragments(system isis.SystemID) []stored {
	return db.between(isis.NewLSPID(system, 0), isis.NewLSPID(system, 255))
}

func (db *database) put(now time.Duration, lsp *isis.LSP) {
	e := stored{lsp, now + time.Duration(lsp.Lifetime)*time.Second}
	if lsp.Lifetime == 0 {
		e.expires += zeroAge
	}
	if db.len() == 0 || e.expires < db.soonest {
		db.soonest = e.expires
	}
	if i, ok := db.search(lsp.ID); ok {
		db.set(i, e)
	} else {
		db.items = slices.Insert(db.own(), i, e)
	}
}

// remove takes out the LSPs that pass a test.
func (db *database) remove(test func(stored) bool) {
	db.items = slices.DeleteFunc(db.own(), test)
	db.soonest = routing.Never
	for _, e := range db.items {
		db.soonest = min(db.soonest, e.expires)
	}
}
