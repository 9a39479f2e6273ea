// Package modetest gives the tests of modes a router to run on, scripts for it, and the papers' networks.
package modetest

import (
	"testing"

	"microloop/internal/spf"
	"microloop/internal/spf/spftest"
	"microloop/router/internal/modekit"
	"microloop/topologies"
)

// View returns a built-in network as its routers see it, with their names.
func View(t testing.TB, name string) (*spf.Graph, []string) {
	t.Helper()
	network, err := topologies.Load(name, topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var arcs []spf.Arc
	for _, l := range network.Links {
		arcs = spftest.Join(arcs, spf.Router(l.From), spf.Router(l.To), l.Metric, l.ReverseMetric)
	}
	return spf.New(arcs, make([]bool, len(network.Routers))), network.RouterNames()
}

// Perfect is a repair that carries everything. It can only be asked that.
type Perfect struct{ modekit.Repair }

// Survives any failure.
func (Perfect) Survives(*spf.Graph, []spf.Arc) bool { return true }

// Misses no destination.
func (Perfect) Misses(*spf.Graph, []spf.Arc, spf.Arc, spf.Dest) bool { return false }
