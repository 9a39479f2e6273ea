package draft

import (
	"math/big"
	"slices"
	"strings"
	"time"
)

// LAN is a network that each member reaches at its own metric, and that reaches each member at 0.
type LAN struct {
	Line    int
	Name    string
	Members []Member
	Delay   *time.Duration
	SRLG    []string
	Bearings
}

// Member is a router's interface to a LAN.
type Member struct {
	Router int
	Metric *big.Rat
	End
}

// AddLAN appends a LAN. Finish turns it into a link between every two members, which forwards alike.
func (d *Draft) AddLAN(lan LAN) error {
	if strings.TrimSpace(lan.Name) == "" {
		return d.Errorf(lan.Line, "a LAN needs a name")
	}
	if err := CheckName(lan.Name); err != nil {
		return d.Errorf(lan.Line, "%w", err)
	}
	if slices.ContainsFunc(d.lans, func(other LAN) bool { return other.Name == lan.Name }) {
		return d.Errorf(lan.Line, "two LANs are named %q", lan.Name)
	}
	if len(lan.Members) < 2 {
		return d.Errorf(lan.Line, "the LAN %q needs at least two members", lan.Name)
	}
	isMember := map[int]bool{}
	for _, m := range lan.Members {
		if isMember[m.Router] {
			return d.Errorf(lan.Line, "%q is twice a member of the LAN %q", d.Routers[m.Router].Name, lan.Name)
		}
		isMember[m.Router] = true
	}
	d.lans = append(d.lans, lan)
	return nil
}

// LANs returns those that were added. The caller must not change them.
func (d *Draft) LANs() []LAN { return d.lans }

func (d *Draft) wireLANs() error {
	for _, lan := range d.lans {
		for i, from := range lan.Members {
			for _, to := range lan.Members[i+1:] {
				if err := d.Add(lan.edge(from, to)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (lan LAN) edge(from, to Member) Edge {
	return Edge{
		Line:     lan.Line,
		From:     from.Router,
		To:       to.Router,
		Metric:   from.Metric,
		Reverse:  to.Metric,
		Delay:    lan.Delay,
		SRLG:     lan.SRLG,
		Ends:     &[2]End{from.End, to.End},
		Bearings: lan.Bearings,
		lan:      lan.Name,
	}
}

// evenOutLANs gives a LAN one delay and each member one metric, where those were derived link by link.
// The greatest counts.
func evenOutLANs(links []Link) {
	type member struct {
		lan    string
		router int
	}
	delays := map[string]time.Duration{}
	metrics := map[member]uint32{}
	for _, l := range links {
		if l.LAN == "" {
			continue
		}
		from := member{l.LAN, l.From}
		to := member{l.LAN, l.To}
		delays[l.LAN] = max(delays[l.LAN], l.Delay)
		metrics[from] = max(metrics[from], l.Metric)
		metrics[to] = max(metrics[to], l.ReverseMetric)
	}
	for k, l := range links {
		if l.LAN != "" {
			links[k].Delay = delays[l.LAN]
			links[k].Metric = metrics[member{l.LAN, l.From}]
			links[k].ReverseMetric = metrics[member{l.LAN, l.To}]
		}
	}
}
