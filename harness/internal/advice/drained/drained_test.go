package drained_test

import (
	"strings"
	"testing"

	"microloop/harness/internal/advice/drained"
	"microloop/harness/internal/trial/scenario"
	"microloop/topologies"
)

// triangle has C at a metric on both its links, and B at that metric on a LAN.
func triangle(protocol string, maxMetric, metric uint32) *topologies.Topology {
	return &topologies.Topology{
		Protocol:  protocol,
		MaxMetric: maxMetric,
		Routers:   []topologies.Router{{Name: "A"}, {Name: "B"}, {Name: "C"}},
		Links: []topologies.Link{
			{From: 0, To: 2, Metric: 10, ReverseMetric: metric},
			{From: 2, To: 1, Metric: metric, ReverseMetric: 10},
			{From: 0, To: 1, Metric: 10, ReverseMetric: metric, LAN: "x"},
		},
	}
}

func TestWhatHasNoRealMetricCannotBeBroughtUp(t *testing.T) {
	ospf := triangle("ospf", 0, 65535)
	for _, c := range []struct {
		topology    *topologies.Topology
		event, want string
	}{
		{ospf, "router-up C", `all links of "C" have the maximum metric, 65535`},
		{ospf, "router-up C", "topology convert"},
		{ospf, "link-up A C", `the link from "C" to "A" has the maximum metric`},
		{ospf, "link-up B C", "`metric C B N`"},
		{ospf, "link-up B lan:x", "`metric B lan:x N`"},
		{triangle("isis", 0, 16777214), "link-up A C", "16777214"},
		{triangle("isis", 63, 63), "router-up C", "63"},
		{triangle("isis", 0, 65535), "router-up C", ""},
		{ospf, "router-up B", ""},
		{ospf, "router-down C", ""},
		{ospf, "link-up A lan:x", ""},
		{ospf, "metric A C 10", ""},
		{ospf, "metric A C 10; at 1s link-up A C", ""},
		{ospf, "link-fail A C; at 1s link-up A C", ""},
		{ospf, "router-fail C; at 1s router-up C", ""},
	} {
		s, err := scenario.Parse(c.topology, c.event)
		if err != nil {
			t.Fatal(err)
		}
		err = drained.Check(c.topology, s)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.event, err, c.want)
		}
	}
}
