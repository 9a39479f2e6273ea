package topologies_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/topologies"
)

func TestOurFormKeepsDestinationsAndLANs(t *testing.T) {
	text, err := os.ReadFile("testdata/every-key.yaml")
	require.NoError(t, err)
	network, err := topologies.Parse("metro.yaml", text, topologies.Options{})
	require.NoError(t, err)
	assert.Equal(t, []topologies.Origin{{Router: 2}, {Router: 0, Cost: 7}}, network.Destinations[0].Origins)
	require.Len(t, network.Links, 4)
	fromC := network.Links[2]
	assert.Equal(t, []uint32{20, 10}, []uint32{fromC.Metric, fromC.ReverseMetric})
	assert.Equal(t, []string{"pop", "eth1"}, []string{fromC.LAN, fromC.ToInterface})

	written, err := network.MarshalYAML()
	require.NoError(t, err)
	assert.Equal(t, string(text), string(written))

	asJSON, err := json.Marshal(network)
	require.NoError(t, err)
	var read topologies.Topology
	require.NoError(t, json.Unmarshal(asJSON, &read))
	assert.Equal(t, *network, read)

	network.Links[2].Metric++
	_, err = network.MarshalYAML()
	assert.ErrorContains(t, err, `a member of the LAN "pop" has different metrics`)
}

func TestScalingTheMetricsScalesTheCosts(t *testing.T) {
	const text = "lans: [{name: pop, members: {A: 0.5, B: 1}}]\ndestinations: [{name: dns, at: {A: 3, B: 0}}]"
	network, err := topologies.Parse("f", []byte(text), topologies.Options{})
	require.NoError(t, err)
	assert.Equal(t, uint32(6), network.Destinations[0].Origins[0].Cost)
}

func TestWrongDestinationsAndLANsNameTheirPlaceAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"destinations: [{name: dns, at: {Ab: 0}}]":                     `there is no router "Ab"`,
		"destinations: [{name: dns, at: [A, B]}]":                      "a destination needs each origin's cost",
		"destinations: [{name: dns, at: {}}]":                          `the destination "dns" has no origin`,
		"destinations: [{name: dns, at: {A: -1}}]":                     `the cost "-1" is not a whole number`,
		"destinations: [{at: {A: 0}}]":                                 "a destination needs a name",
		"destinations: [{name: A, at: {B: 0}}]":                        `"A" names both a router and a destination`,
		"destinations: [{name: x, at: {A: 0}}, {name: x, at: {B: 0}}]": `two destinations are named "x"`,
		"lans: [{name: pop, members: {A: 1}}]":                         `the LAN "pop" needs at least two members`,
		"lans: [{name: pop, members: [A, B]}]":                         "a LAN needs each member's metric",
		"lans: [{name: pop, members: {A: 1, B: }}]":                    `the member "B" needs a metric`,
		"area: level-2\nprotocol: ospf":                                `"level-2" is a level of IS-IS`,
		"lans: [{members: {A: 1, B: 1}}]":                              "a LAN needs a name",
		"lans: [{name: pop, members: {A: 1, B: 1}, subnet: s}]":        `the subnet "s" is not under destinations`,
	} {
		_, err := topologies.Parse("f", []byte("links: [{from: A, to: B, metric: 1}]\n"+text), topologies.Options{})
		assert.ErrorContains(t, err, "f:2: "+want, text)
	}
}

func TestALinksSubnetIsAtBothItsEnds(t *testing.T) {
	const text = "links: [{from: A, to: B, subnet: s}, {from: B, to: C}]\ndestinations: [{name: s, at: {A: 1, C: 1}}]"
	_, err := topologies.Parse("f", []byte(text), topologies.Options{})
	assert.ErrorContains(t, err, `f:1: "s" is no subnet of the link from "A" to "B"`)
}

func TestATableMayHaveATitleThatBeginsLikeAnExperiment(t *testing.T) {
	text := []byte("topology: core\nfrom to metric\nA B 1\nB C 2\n")
	network, err := topologies.Parse("f", text, topologies.Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{"A", "B", "C"}, network.RouterNames())
}
