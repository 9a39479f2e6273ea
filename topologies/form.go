package topologies

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// topologyForm is a topology as its file has it, in JSON or in YAML.
type topologyForm struct {
	Name         string               `json:"name"`
	Protocol     string               `json:"protocol,omitempty"`
	Area         string               `json:"area,omitempty"`
	Family       string               `json:"family,omitempty"`
	MaxMetric    uint32               `json:"max_metric,omitempty"`
	AllPrefixes  bool                 `json:"all_prefixes,omitempty"`
	Warnings     []string             `json:"warnings,omitempty"`
	Routers      byRouter[routerForm] `json:"routers"`
	Links        []linkForm           `json:"links"`
	LANs         []lanForm            `json:"lans,omitempty"`
	Destinations []destinationForm    `json:"destinations,omitempty"`
}

// byRouter is a map from routers' names that keeps its order.
type byRouter[T any] []routerEntry[T]

type routerEntry[T any] struct {
	router string
	value  T
}

type routerForm struct {
	Lat        *float64 `json:"lat,omitempty"`
	Lon        *float64 `json:"lon,omitempty"`
	Prefixes   int      `json:"prefixes,omitempty"`
	ISISTag    string   `json:"isis_tag,omitempty"`
	Overloaded bool     `json:"overloaded,omitempty"`
	Border     bool     `json:"border,omitempty"`
	Withdraws  string   `json:"withdraws,omitempty"`
}

type linkForm struct {
	From          string   `json:"from"`
	To            string   `json:"to"`
	Metric        uint32   `json:"metric"`
	ReverseMetric uint32   `json:"reverse_metric,omitempty"`
	Delay         string   `json:"delay"`
	Name          string   `json:"name,omitempty"`
	SRLG          []string `json:"srlg,omitempty"`
	Capacity      float64  `json:"capacity,omitempty"`
	FromInterface string   `json:"from_interface,omitempty"`
	ToInterface   string   `json:"to_interface,omitempty"`
	FromAddress   string   `json:"from_address,omitempty"`
	ToAddress     string   `json:"to_address,omitempty"`
	bearingsForm
}

type bearingsForm struct {
	Subnet   string   `json:"subnet,omitempty"`
	AlsoIn   []string `json:"also_in,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

type lanForm struct {
	Name    string               `json:"name"`
	Members byRouter[memberForm] `json:"members"`
	Delay   string               `json:"delay"`
	SRLG    []string             `json:"srlg,omitempty"`
	bearingsForm
}

type memberForm struct {
	Metric    uint32 `json:"metric"`
	Interface string `json:"interface,omitempty"`
	Address   string `json:"address,omitempty"`
}

func (m memberForm) isBare() bool { return m.Interface == "" && m.Address == "" }

type destinationForm struct {
	Name string           `json:"name"`
	At   byRouter[uint32] `json:"at"`
	Also []string         `json:"also,omitempty"`
}

func (t Topology) form() (topologyForm, error) {
	form := topologyForm{
		Name:        t.Name,
		Protocol:    t.Protocol,
		Area:        t.Area,
		Family:      t.Family,
		MaxMetric:   t.MaxMetric,
		AllPrefixes: t.AllPrefixes,
		Warnings:    t.Warnings,
		Links:       []linkForm{},
	}
	for _, r := range t.Routers {
		form.Routers = append(form.Routers, routerEntry[routerForm]{r.Name, r.form()})
	}
	for k, l := range t.Links {
		if !t.hasRouter(l.From) || !t.hasRouter(l.To) {
			return form, fmt.Errorf("link %d of topology %q leads to no router", k, t.Name)
		}
		if l.LAN == "" {
			form.Links = append(form.Links, t.linkForm(l))
		}
	}
	var err error
	if form.LANs, err = t.lanForms(); err != nil {
		return form, err
	}
	form.Destinations, err = t.destinationForms()
	return form, err
}

func (t Topology) hasRouter(r int) bool { return r >= 0 && r < len(t.Routers) }

func (r Router) form() routerForm {
	form := routerForm{
		Prefixes:   r.Prefixes,
		ISISTag:    r.ISISTag,
		Overloaded: r.Overloaded,
		Border:     r.Border,
		Withdraws:  r.Withdraws,
	}
	if r.Position != nil {
		form.Lat = &r.Position.Lat
		form.Lon = &r.Position.Lon
	}
	return form
}

func (t Topology) linkForm(l Link) linkForm {
	form := linkForm{
		From:          t.Routers[l.From].Name,
		To:            t.Routers[l.To].Name,
		Metric:        l.Metric,
		Delay:         formatDelay(l.Delay),
		Name:          l.Name,
		SRLG:          l.SRLG,
		Capacity:      l.Capacity,
		FromInterface: l.FromInterface,
		ToInterface:   l.ToInterface,
		FromAddress:   l.FromAddress,
		ToAddress:     l.ToAddress,
		bearingsForm:  l.bearings(),
	}
	if l.ReverseMetric != l.Metric {
		form.ReverseMetric = l.ReverseMetric
	}
	return form
}

func (l Link) bearings() bearingsForm {
	return bearingsForm{Subnet: l.Subnet, AlsoIn: l.AlsoIn, Warnings: l.Warnings}
}

func formatDelay(d time.Duration) string { return strings.Replace(d.String(), "µ", "u", 1) }

// lanForms gathers the links of each LAN, and refuses those that no LAN would give.
func (t Topology) lanForms() ([]lanForm, error) {
	var lans []lanForm
	places := map[string]int{}
	linkCounts := map[string]int{}
	for _, l := range t.Links {
		if l.LAN == "" {
			continue
		}
		if linkCounts[l.LAN] == 0 {
			places[l.LAN] = len(lans)
			lans = append(lans,
				lanForm{Name: l.LAN, Delay: formatDelay(l.Delay), SRLG: l.SRLG, bearingsForm: l.bearings()})
		}
		linkCounts[l.LAN]++
		lan := &lans[places[l.LAN]]
		fromFits := lan.admit(t.Routers[l.From].Name, memberForm{l.Metric, l.FromInterface, l.FromAddress})
		toFits := lan.admit(t.Routers[l.To].Name, memberForm{l.ReverseMetric, l.ToInterface, l.ToAddress})
		if !fromFits || !toFits {
			return nil, fmt.Errorf("a member of the LAN %q has different metrics or interfaces on its links", l.LAN)
		}
	}
	for _, lan := range lans {
		if members := len(lan.Members); linkCounts[lan.Name] != members*(members-1)/2 {
			return nil, fmt.Errorf("the LAN %q needs one link between every two of its members", lan.Name)
		}
	}
	return lans, nil
}

// admit adds a member, and reports false if it is there with another interface.
func (lan *lanForm) admit(router string, member memberForm) bool {
	place := slices.IndexFunc(lan.Members, func(m routerEntry[memberForm]) bool { return m.router == router })
	if place >= 0 {
		return lan.Members[place].value == member
	}
	lan.Members = append(lan.Members, routerEntry[memberForm]{router, member})
	return true
}

func (t Topology) destinationForms() (forms []destinationForm, err error) {
	for _, dest := range t.Destinations {
		form := destinationForm{Name: dest.Name, Also: dest.Also}
		for _, origin := range dest.Origins {
			if !t.hasRouter(origin.Router) {
				return nil, fmt.Errorf("an origin of the destination %q is no router", dest.Name)
			}
			form.At = append(form.At, routerEntry[uint32]{t.Routers[origin.Router].Name, origin.Cost})
		}
		forms = append(forms, form)
	}
	return forms, nil
}
