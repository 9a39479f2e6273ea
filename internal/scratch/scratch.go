// Package scratch has a table that is emptied at no cost, for searches that visit a small part of a large network.
package scratch

// Table maps the numbers below its size to values.
type Table[K ~int32, V comparable] struct {
	entries []entry[V]
	// round is that of the entries which count.
	round uint64
}

type entry[V comparable] struct {
	round uint64
	value V
}

// New returns an empty table.
func New[K ~int32, V comparable](size int) *Table[K, V] {
	return &Table[K, V]{entries: make([]entry[V], size), round: 1}
}

// Get returns a key's value, or the zero value if it has none.
func (t *Table[K, V]) Get(key K) (value V) {
	if e := &t.entries[key]; e.round == t.round {
		return e.value
	}
	return value
}

// Set gives a key a value.
func (t *Table[K, V]) Set(key K, value V) { t.entries[key] = entry[V]{round: t.round, value: value} }

// Clear removes all values.
func (t *Table[K, V]) Clear() { t.round++ }
