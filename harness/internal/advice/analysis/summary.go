package analysis

import "microloop/topologies"

// Summary adds up a network's directed links.
type Summary struct {
	Routers       int `json:"routers"`
	DirectedLinks int `json:"directed_links"`
	// LANInterfaces are among DirectedLinks. SharedDestinations are beside the routers' own.
	LANInterfaces      int `json:"lan_interfaces,omitempty"`
	SharedDestinations int `json:"shared_destinations,omitempty"`
	// Distribution and Longest are a row of the increments paper's Table III.
	Distribution  []SequenceShare  `json:"distribution"`
	Longest       int              `json:"most_intermediate_metrics"`
	WorstHeadRank int              `json:"worst_head_rank"`
	PossibleLoops int              `json:"possible_loops"`
	Mechanisms    []MechanismShare `json:"mechanisms"`
	// Segments is the longest list that the mode sr needs to remove every loop.
	Segments int `json:"sr_segments"`
}

// SequenceShare counts the links that need at most some number of intermediate metrics.
type SequenceShare struct {
	AtMost  int     `json:"at_most"`
	Links   int     `json:"links"`
	Percent float64 `json:"percent"`
}

// MechanismShare says what one of Mechanisms makes of the possible loops.
type MechanismShare struct {
	Mode string `json:"mode"`
	Left int    `json:"loops_left"`
	// Removed is nil where there is no loop to remove.
	Removed *float64 `json:"removed_percent"`
}

// Summarize adds up what Links returned for a network.
func Summarize(t *topologies.Topology, links []Link) Summary {
	s := Summary{Routers: len(t.Routers), DirectedLinks: len(links), SharedDestinations: len(t.Destinations)}
	var all Link
	for _, l := range links {
		all.add(&l)
		if t.Links[l.Arc.ID.Link()].LAN != "" {
			s.LANInterfaces++
		}
		s.Longest = max(s.Longest, len(l.Intermediate))
		s.WorstHeadRank = max(s.WorstHeadRank, l.HeadRank)
	}
	for _, bound := range []int{0, 1, 2, 5, 10} {
		share := SequenceShare{AtMost: bound}
		for _, l := range links {
			if len(l.Intermediate) <= bound {
				share.Links++
			}
		}
		share.Percent = 100 * float64(share.Links) / float64(len(links))
		s.Distribution = append(s.Distribution, share)
	}
	s.PossibleLoops = all.PossibleLoops
	s.Segments = all.Segments
	for m, left := range all.Left {
		s.Mechanisms = append(s.Mechanisms, MechanismShare{Mode: Mechanisms[m], Left: left})
		if s.PossibleLoops > 0 {
			s.Mechanisms[m].Removed = new(100 * float64(s.PossibleLoops-left) / float64(s.PossibleLoops))
		}
	}
	return s
}
