package modekit

import (
	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/mode"
)

// Plain is mode.Plain with the whole router.
type Plain struct {
	mode.Plain
	Router Router
}

// PlainOn returns the ordinary convergence of a router.
func PlainOn(r Router) Plain { return Plain{Plain: mode.Plain{Router: r}, Router: r} }

// Modes holds plain convergence.
var Modes = []Definition{{
	Mode: routing.Mode{Name: routing.Plain, Summary: "ordinary convergence"},
	New:  func(r Router) mode.Mode { return mode.Plain{Router: r} },
}}

// Self returns the router's number in views.
func (p Plain) Self() spf.Router { return p.Router.Config().Router }

// CatchUp installs the latest routes, unless an SPF is about to bring newer ones.
func (p Plain) CatchUp() {
	if !p.Router.Computing() {
		p.Computed()
	}
}

// NoteState records the state that the mode has entered.
func (p Plain) NoteState(state string) {
	p.Router.Record(routing.Note{Kind: routing.NoteState, Peer: routing.NoPeer, Text: state})
}

// NoteFallback records why the mode gives way to plain convergence. The reason may hold
// routing.PeerName.
func (p Plain) NoteFallback(peer spf.Router, reason string) {
	p.Router.Record(routing.Note{Kind: routing.NoteFallback, Peer: peer, Text: reason})
}
