package lab

import (
	"fmt"
	"net/netip"
	"strings"

	"microloop/internal/address"
	"microloop/internal/spf"
)

// Name is one by which programs in a lab that stays up know an address.
type Name struct {
	Text    string
	Address netip.Addr
}

// HostNames turns the destinations' names into ones that a resolver takes, each different from the others.
func HostNames(dests []string) []string {
	const longest = 50
	plain := func(c rune) rune {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '_' || c == '.' {
			return c
		}
		return '-'
	}
	isTaken := map[string]bool{"localhost": true}
	names := make([]string, len(dests))
	// A name that needs no change keeps it, whatever others are turned into.
	for _, unchanged := range []bool{true, false} {
		for i, dest := range dests {
			name := strings.Map(plain, dest)
			name = strings.Trim(name[:min(len(name), longest)], "-.")
			// A resolver takes digits for an address.
			if strings.Trim(name, "0123456789.") == "" {
				name = "host" + name
			}
			if (name == dest) != unchanged {
				continue
			}
			for stem, n := name, 2; isTaken[strings.ToLower(name)]; n++ {
				name = fmt.Sprint(stem, "-", n)
			}
			isTaken[strings.ToLower(name)] = true
			names[i] = name
		}
	}
	return names
}

// Names gives each destination's host name to its host, and names the routers' own addresses after those.
func (w *Wiring) Names(hostNames []string) (names []Name) {
	for dest, name := range spf.ByDest(hostNames) {
		names = append(names, Name{name, address.Host(dest)})
	}
	for r := range w.AllRouters() {
		names = append(names, Name{"router." + hostNames[r], address.Own(r)})
		for port, arc := range w.Arcs[r] {
			names = append(names, Name{address.Interface(port) + "." + hostNames[r], address.Port(arc)})
		}
	}
	return names
}

// HostsFile returns some names as /etc/hosts has them.
func HostsFile(names []Name) string {
	var text strings.Builder
	text.WriteString("127.0.0.1\tlocalhost\n")
	for _, name := range names {
		fmt.Fprintf(&text, "%s\t%s\n", name.Address, name.Text)
	}
	return text.String()
}
