package scenario

import (
	"slices"

	"microloop/internal/spf"
	"microloop/topologies"
)

// ByInterface groups one router's arcs by the interface that they leave, in order of each one's first arc.
func ByInterface(t *topologies.Topology, out []spf.Arc) (interfaces [][]spf.Arc) {
	lanOf := func(a spf.Arc) string { return t.Links[a.ID.Link()].LAN }
	for _, arc := range out {
		onSameLAN := func(arcs []spf.Arc) bool { return lanOf(arc) != "" && lanOf(arc) == lanOf(arcs[0]) }
		if i := slices.IndexFunc(interfaces, onSameLAN); i >= 0 {
			interfaces[i] = append(interfaces[i], arc)
		} else {
			interfaces = append(interfaces, []spf.Arc{arc})
		}
	}
	return interfaces
}
