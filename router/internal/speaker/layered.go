package speaker

import (
	"iter"
	"slices"
)

// layered is a list that can share its items with other routers' lists, and holds only what it changes.
// In a simulated network that spares each router a copy of the database in every trial.
type layered[T stored | *advert] struct {
	items []T
	// shared says that items must not be written to.
	shared bool
	// changed has, while that is so, the items that replace some of them.
	changed map[int]T
}

// share returns a list of the same items. Either can be changed apart from the other.
func (l *layered[T]) share() layered[T] {
	if len(l.changed) > 0 {
		l.own()
	}
	l.shared = true
	return *l
}

func (l *layered[T]) len() int { return len(l.items) }

func (l *layered[T]) at(place int) T {
	if len(l.changed) > 0 {
		if item, isChanged := l.changed[place]; isChanged {
			return item
		}
	}
	return l.items[place]
}

func (l *layered[T]) set(place int, item T) {
	// Beyond this share, a copy is smaller than the map.
	const share = 4
	if !l.shared || len(l.changed) >= len(l.items)/share {
		l.own()[place] = item
		return
	}
	if l.changed == nil {
		l.changed = map[int]T{}
	}
	l.changed[place] = item
}

// own ends the sharing, and returns the items for the caller to change.
func (l *layered[T]) own() []T {
	if l.shared {
		l.items = slices.Clone(l.items)
		for place, item := range l.changed {
			l.items[place] = item
		}
		l.changed = nil
		l.shared = false
	}
	return l.items
}

// part returns the items from one place until another. The caller must not change them.
func (l *layered[T]) part(from, until int) []T {
	if len(l.changed) == 0 {
		return l.items[from:until]
	}
	part := make([]T, until-from)
	for i := range part {
		part[i] = l.at(from + i)
	}
	return part
}

func (l *layered[T]) all() iter.Seq2[int, T] {
	return func(yield func(int, T) bool) {
		for place := range l.items {
			if !yield(place, l.at(place)) {
				return
			}
		}
	}
}
