package compare

import (
	"fmt"
	"regexp"
	"strings"
)

// Slugs makes distinct names that any file system, \includegraphics and \label accept.
type Slugs map[string]bool

var notSlug = regexp.MustCompile(`[^a-z0-9]+`)

// Fresh returns one like a name, and takes it.
func (taken Slugs) Fresh(name string) string {
	const longest = 60
	base := notSlug.ReplaceAllString(strings.ToLower(name), "-")
	base = strings.Trim(base[:min(len(base), longest)], "-")
	if base == "" {
		base = "unnamed"
	}
	slug := base
	for n := 2; taken[slug]; n++ {
		slug = fmt.Sprintf("%s-%d", base, n)
	}
	taken[slug] = true
	return slug
}

// Part is the trials of one kind of event in one group.
type Part struct {
	*Group
	// Prefix begins the names of its files.
	Prefix string
}

// Prefixes returns what begins the names of each group's files. It is empty if there is only one.
func (s *Comparison) Prefixes() map[*Group]string {
	prefixes := map[*Group]string{}
	taken := Slugs{}
	for _, g := range s.Groups {
		if len(s.Groups) > 1 {
			prefixes[g] = taken.Fresh(g.Label()) + "-"
		}
	}
	return prefixes
}

// Parts splits a group by kind of event, given its own prefix.
func (g *Group) Parts(prefix string) (parts []Part) {
	kinds := g.ByKind()
	taken := Slugs{}
	for _, kind := range kinds {
		part := Part{Group: kind, Prefix: prefix}
		if len(kinds) > 1 {
			part.Prefix += taken.Fresh(kind.Kind()) + "-"
		}
		parts = append(parts, part)
	}
	return parts
}

// Parts returns those of all groups.
func (s *Comparison) Parts() (parts []Part) {
	prefixes := s.Prefixes()
	for _, g := range s.Groups {
		parts = append(parts, g.Parts(prefixes[g])...)
	}
	return parts
}
