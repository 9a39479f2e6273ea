package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"microloop/internal/suggest"
	"microloop/topologies"
)

// FindRouter returns the index of a named router.
func FindRouter(t *topologies.Topology, name string) (int, error) {
	r := slices.IndexFunc(t.Routers, func(r topologies.Router) bool { return r.Name == name })
	if r < 0 {
		return 0, fmt.Errorf("there is no router %q%s", name, suggest.Hint(name, t.RouterNames()))
	}
	return r, nil
}

// LinkWords returns the words that name a link in an event.
func LinkWords(t *topologies.Topology, link int) []string {
	l := t.Links[link]
	words := []string{t.Routers[l.From].Name, t.Routers[l.To].Name}
	if parallel := between(t, l.From, l.To); len(parallel) > 1 {
		words = append(words, "nth:"+strconv.Itoa(slices.Index(parallel, link)+1))
	}
	return words
}

func between(t *topologies.Topology, a, b int) []int {
	var links []int
	for k, l := range t.Links {
		if l.From == a && l.To == b || l.From == b && l.To == a {
			links = append(links, k)
		}
	}
	return links
}

func (p *parser) linkSet() ([]int, error) {
	var set []int
	for more := true; more; more = p.accept("+") {
		links, _, err := p.links()
		if err != nil {
			return nil, err
		}
		for _, k := range links {
			if !slices.Contains(set, k) {
				set = append(set, k)
			}
		}
	}
	return set, nil
}

// links reads `A B`, `A B nth:N`, `link:NAME` or `srlg:NAME`.
func (p *parser) links() (links []int, reversed bool, err error) {
	if len(p.words) > 0 && !slices.Contains(p.topology.RouterNames(), p.words[0]) {
		if label, name, _ := strings.Cut(p.words[0], ":"); label == "link" || label == "srlg" {
			p.words = p.words[1:]
			links, err = p.labelled(label, name)
			return links, false, err
		}
	}
	a, err := p.router()
	if err != nil {
		return nil, false, err
	}
	b, err := p.router()
	if err != nil {
		return nil, false, err
	}
	k, err := p.oneBetween(a, b)
	if err != nil {
		return nil, false, err
	}
	return []int{k}, p.topology.Links[k].From != a, nil
}

func (p *parser) labelled(label, name string) ([]int, error) {
	var links []int
	var known []string
	for k, l := range p.topology.Links {
		names := l.SRLG
		if label == "link" && l.Name != "" {
			names = []string{l.Name}
		} else if label == "link" {
			continue
		}
		if known = append(known, names...); slices.Contains(names, name) {
			links = append(links, k)
		}
	}
	if len(links) == 0 {
		return nil, fmt.Errorf("the topology has no %s named %q%s", label, name, suggest.Hint(name, known))
	}
	return links, nil
}

func (p *parser) oneBetween(a, b int) (int, error) {
	t := p.topology
	links, from, to := between(t, a, b), t.Routers[a].Name, t.Routers[b].Name
	if len(links) == 0 {
		var neighbours []string
		for _, l := range t.Links {
			if l.From == a || l.To == a {
				neighbours = append(neighbours, t.Routers[l.From+l.To-a].Name)
			}
		}
		return 0, fmt.Errorf("no link joins %q and %q; the neighbours of %[1]q are %[3]q", from, to, neighbours)
	}
	for i, k := range links {
		if p.accept("nth:" + strconv.Itoa(i+1)) {
			return k, nil
		}
	}
	if len(links) > 1 {
		return 0, fmt.Errorf("%d links join %q and %q; choose one by adding nth:1 to nth:%[1]d, or write link:NAME",
			len(links), from, to)
	}
	return links[0], nil
}
