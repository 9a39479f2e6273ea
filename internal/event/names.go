package event

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"microloop/internal/spf"
	"microloop/internal/suggest"
)

// Network is what events can name.
type Network struct {
	Routers []string
	Links   []Link
}

// Link joins two routers, and can be named by them, by its own name or by a shared-risk group.
type Link struct {
	From, To spf.Router
	Name     string
	SRLG     []string
	// LAN names the one that the link is a part of, if any.
	LAN string
}

// FindRouter returns the index of a named router.
func FindRouter(routers []string, name string) (spf.Router, error) {
	r := slices.Index(routers, name)
	if r < 0 {
		return 0, fmt.Errorf("there is no router %q%s", name, suggest.Hint(name, routers))
	}
	return spf.Router(r), nil
}

// Ends returns the head and the far end of an arc.
func (n *Network) Ends(arc spf.ArcID) (from, to spf.Router) {
	l := n.Links[arc.Link()]
	if arc == spf.ArcsOf(arc.Link())[0] {
		return l.From, l.To
	}
	return l.To, l.From
}

// Interface returns the arcs that leave the same interface as one: itself, and on a LAN those to the other members.
func (n *Network) Interface(arc spf.ArcID) []spf.ArcID {
	lan := n.Links[arc.Link()].LAN
	if lan == "" {
		return []spf.ArcID{arc}
	}
	head, _ := n.Ends(arc)
	return n.onLAN(head, lan)
}

func (n *Network) onLAN(member spf.Router, lan string) (arcs []spf.ArcID) {
	for k, l := range n.Links {
		if l.LAN == lan && (l.From == member || l.To == member) {
			arcs = append(arcs, n.arcFrom(member, k))
		}
	}
	return arcs
}

func (n *Network) arcFrom(head spf.Router, link int) spf.ArcID {
	if n.Links[link].From == head {
		return spf.ArcsOf(link)[0]
	}
	return spf.ArcsOf(link)[1]
}

// LinkWords returns the words that name a link in an event.
func (n *Network) LinkWords(link int) []string { return n.ArcWords(spf.ArcsOf(link)[0]) }

// ArcWords returns the words that name the interface which an arc leaves.
func (n *Network) ArcWords(arc spf.ArcID) []string {
	from, to := n.Ends(arc)
	if lan := n.Links[arc.Link()].LAN; lan != "" {
		return []string{n.Routers[from], "lan:" + lan}
	}
	words := []string{n.Routers[from], n.Routers[to]}
	if parallel := n.between(from, to); len(parallel) > 1 {
		words = append(words, "nth:"+strconv.Itoa(slices.Index(parallel, arc.Link())+1))
	}
	return words
}

// inFileOrder turns each arc that is on no LAN in the direction that the topology gives its link.
func (n *Network) inFileOrder(arcs []spf.ArcID) []spf.ArcID {
	turned := slices.Clone(arcs)
	for i, arc := range arcs {
		if n.Links[arc.Link()].LAN == "" {
			turned[i] = spf.ArcsOf(arc.Link())[0]
		}
	}
	return turned
}

// Words returns those that name the interfaces of some arcs, each once, with + between them.
func (n *Network) Words(arcs []spf.ArcID) (words []string) {
	isNamed := map[spf.ArcID]bool{}
	for _, arc := range arcs {
		if isNamed[arc] {
			continue
		}
		for _, sibling := range n.Interface(arc) {
			isNamed[sibling] = true
		}
		if words != nil {
			words = append(words, "+")
		}
		words = append(words, n.ArcWords(arc)...)
	}
	return words
}

func (n *Network) between(a, b spf.Router) []int {
	var links []int
	for k, l := range n.Links {
		if l.From == a && l.To == b || l.From == b && l.To == a {
			links = append(links, k)
		}
	}
	return links
}

// interfaces reads one or several of what arcs reads, with + between them.
func (p *parser) interfaces(kind Kind) ([]spf.ArcID, error) {
	var set []spf.ArcID
	isListed := map[spf.ArcID]bool{}
	for more := true; more; more = p.accept("+") {
		if kind == LinkOneWay && p.atLabel() {
			return nil, fmt.Errorf("%q has no direction; write link-oneway A B to lose what A sends to B", p.words[0])
		}
		arcs, err := p.arcs()
		if err != nil {
			return nil, err
		}
		if kind != LinkOneWay {
			arcs = p.inFileOrder(arcs)
		}
		for _, arc := range arcs {
			if !isListed[arc] {
				set = append(set, arc)
			}
			isListed[arc] = true
		}
	}
	return set, nil
}

// atLabel reports whether the next word is `link:NAME`, `srlg:NAME` or `lan:NAME`, and no router's name.
func (p *parser) atLabel() bool {
	if len(p.words) == 0 || slices.Contains(p.Routers, p.words[0]) {
		return false
	}
	label, _, _ := strings.Cut(p.words[0], ":")
	return label == "link" || label == "srlg" || label == "lan"
}

// arcs reads `A B`, `A B nth:N`, `A lan:NAME`, `link:NAME`, `srlg:NAME` or `lan:NAME`.
func (p *parser) arcs() ([]spf.ArcID, error) {
	if p.atLabel() {
		return p.labelled()
	}
	a, err := p.router()
	if err != nil {
		return nil, err
	}
	if p.atLabel() && strings.HasPrefix(p.words[0], "lan:") {
		return p.interfaceToLAN(a)
	}
	b, err := p.router()
	if err != nil {
		return nil, err
	}
	k, err := p.oneBetween(a, b)
	if err != nil {
		return nil, err
	}
	return p.Interface(p.arcFrom(a, k)), nil
}

func (p *parser) interfaceToLAN(member spf.Router) ([]spf.ArcID, error) {
	all, err := p.labelled()
	if err != nil {
		return nil, err
	}
	lan := p.Links[all[0].Link()].LAN
	arcs := p.onLAN(member, lan)
	if arcs == nil {
		return nil, fmt.Errorf("%q is no member of the LAN %q", p.Routers[member], lan)
	}
	return arcs, nil
}

// labelled reads a word that atLabel has found. Of a LAN it returns every member's interface.
func (p *parser) labelled() ([]spf.ArcID, error) {
	label, name, _ := strings.Cut(p.words[0], ":")
	p.words = p.words[1:]
	var arcs []spf.ArcID
	var known []string
	for k, l := range p.Links {
		names := l.labels(label)
		known = append(known, names...)
		if !slices.Contains(names, name) {
			continue
		}
		arcs = append(arcs, spf.ArcsOf(k)[0])
		if l.LAN != "" {
			arcs = append(arcs, spf.ArcsOf(k)[1])
		}
	}
	if len(arcs) == 0 {
		return nil, fmt.Errorf("the topology has no %s named %q%s", label, name, suggest.Hint(name, known))
	}
	return arcs, nil
}

// labels returns the names that a link has under `link`, `srlg` or `lan`.
func (l Link) labels(label string) []string {
	switch {
	case label == "srlg":
		return l.SRLG
	case label == "link" && l.Name != "":
		return []string{l.Name}
	case label == "lan" && l.LAN != "":
		return []string{l.LAN}
	}
	return nil
}

func (p *parser) oneBetween(a, b spf.Router) (int, error) {
	links := p.between(a, b)
	from := p.Routers[a]
	to := p.Routers[b]
	if len(links) == 0 {
		var neighbours []string
		for _, l := range p.Links {
			switch a {
			case l.From:
				neighbours = append(neighbours, p.Routers[l.To])
			case l.To:
				neighbours = append(neighbours, p.Routers[l.From])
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
