package command

import (
	"fmt"
	"io"
	"strings"

	"microloop/topologies"
)

// lansOf returns the links of each LAN.
func lansOf(t *topologies.Topology) (lans [][]topologies.Link) {
	index := map[string]int{}
	for _, l := range t.Links {
		if l.LAN == "" {
			continue
		}
		if _, isSeen := index[l.LAN]; !isSeen {
			index[l.LAN] = len(lans)
			lans = append(lans, nil)
		}
		lans[index[l.LAN]] = append(lans[index[l.LAN]], l)
	}
	return lans
}

// showLANs prints a row for each member.
func showLANs(w io.Writer, t *topologies.Topology, lans [][]topologies.Link) error {
	var rows [][]string
	for _, links := range lans {
		isShown := map[int]bool{}
		add := func(l topologies.Link, router int, metric uint32, end string) {
			if !isShown[router] {
				rows = append(rows, []string{
					"lan:" + l.LAN, t.Routers[router].Name, fmt.Sprint(metric), l.Delay.String(),
					strings.Join(l.SRLG, ", "), end, strings.Join(l.AlsoIn, ", "),
				})
			}
			isShown[router] = true
		}
		for _, l := range links {
			add(l, l.From, l.Metric, describeEnd(l.FromInterface, l.FromAddress))
			add(l, l.To, l.ReverseMetric, describeEnd(l.ToInterface, l.ToAddress))
		}
	}
	if rows == nil {
		return nil
	}
	return printGrid(w, "llrrlll", []string{"LAN", "member", "metric", "delay", "srlg", "interface", "also in"}, rows)
}

func showDestinations(w io.Writer, t *topologies.Topology) error {
	if len(t.Destinations) == 0 {
		return nil
	}
	owners := map[string]string{}
	nth := parallelNumbers(t)
	for k, l := range t.Links {
		owners[l.Subnet] = t.Routers[l.From].Name + " " + withNth(t.Routers[l.To].Name, nth[k])
		if l.LAN != "" {
			owners[l.Subnet] = "lan:" + l.LAN
		}
	}
	var rows [][]string
	for _, dest := range t.Destinations {
		var origins []string
		for _, origin := range dest.Origins {
			origins = append(origins, fmt.Sprintf("%s at %d", t.Routers[origin.Router].Name, origin.Cost))
		}
		const mostOrigins, mostPrefixes = 6, 2
		rows = append(rows, []string{
			dest.Name, firstFew(origins, mostOrigins), owners[dest.Name], firstFew(dest.Also, mostPrefixes),
		})
	}
	return printGrid(w, "llll", []string{"destination", "origins", "subnet of", "routed alike"}, rows)
}

// firstFew keeps a cell narrow. YAML and JSON have the whole list.
func firstFew(items []string, most int) string {
	if len(items) <= most {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
}
