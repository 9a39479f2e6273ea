// Package replay defines the file from which a report plays a trial again. Routers and links are
// indexes into the trial's topology, and times are milliseconds from the first event.
// A destination has its router's index, and the shared ones are numbered on from there.
package replay

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
)

// Replay is the course of one trial.
type Replay struct {
	EndMS float64 `json:"end_ms"`
	// Destinations holds a bounded choice: those most at risk of loops, which are the same in
	// every mode, and then a few that fared worst.
	Destinations []Destination `json:"destinations"`
	Links        []LinkChange  `json:"links"`
	// Marks is sorted by time.
	Marks []Mark `json:"marks"`
	// Probe is a probe that looped, if any did.
	Probe *Probe `json:"probe,omitempty"`
	// Steered is a probe that did not, and that took a repair or carried segments, if any did.
	Steered *Probe `json:"steered,omitempty"`
}

// Destination is the history of all routes toward one.
type Destination struct {
	// Router is the destination's number.
	Router int `json:"router"`
	// Start has each router's route before the first event.
	Start []Route `json:"start"`
	// Writes is sorted by time.
	Writes []Write `json:"writes"`
}

// Route is one router's forwarding toward one destination.
type Route struct {
	// Links are the next hops. Tunnels are those of them that a repair tunnel stands in for.
	Links   []int `json:"links,omitempty"`
	Tunnels []int `json:"tunnels,omitempty"`
	// Discards are the links whose arriving packets are dropped.
	Discards []int `json:"discards,omitempty"`
	// Repaired says that Links stand in for a dead next hop, or are those left beside it.
	Repaired bool `json:"repaired,omitempty"`
	// Lists has the segments that are pushed on some of Links.
	Lists []List `json:"lists,omitempty"`
}

// List is the segments pushed on one next hop, in the order in which they are followed.
type List struct {
	Link     int       `json:"link"`
	Segments []Segment `json:"segments"`
}

// Segment leads to a router: by any shortest path if From is -1, and else over or around the link from there.
type Segment struct {
	From int `json:"from"`
	To   int `json:"to"`
}

// Write is a change of route.
type Write struct {
	AtMS   float64 `json:"at_ms"`
	Router int     `json:"router"`
	Route  Route   `json:"route"`
}

// LinkChange is a link that stops or starts carrying packets. All do at the start.
type LinkChange struct {
	AtMS  float64 `json:"at_ms"`
	Link  int     `json:"link"`
	Alive bool    `json:"alive"`
}

// Mark is something that a router did.
type Mark struct {
	AtMS   float64 `json:"at_ms"`
	Router int     `json:"router"`
	// Kind is one of the following, and a reader shows any other as plain text:
	//
	//	lsp         an LSP with news from Peer was handled
	//	backoff     SPF was put off by the time in Text
	//	spf         new routes were ready
	//	fib         the route to Peer was written
	//	state       the mode entered the state in Text, such as "holding down" or "stable"
	//	rank        oFIB computed the rank in Value
	//	completion  a completion message from Peer was handled
	//	shortcut    oFIB updated out of turn
	//	metric      the link to Peer was set to Value
	//	carrier     the link to Peer lost (Value 0) or gained (1) its carrier
	//	silence     the hold timer ended the adjacency with Peer, on the arc Value
	//	type        PLSN gave destination Peer the type in Text
	//	fallback    the mode gave up, for the reason in Text
	//	message     a mode's own message of the kind in Text was handled, from Peer
	//	note        the mode said the words in Text
	Kind string `json:"kind"`
	// Peer is -1 where the kind has none.
	Peer  int    `json:"peer"`
	Value int    `json:"value,omitempty"`
	Text  string `json:"text,omitempty"`
}

// Probe is the path of one captured packet.
type Probe struct {
	Source      int   `json:"source"`
	Destination int   `json:"destination"`
	Hops        []Hop `json:"hops"`
	// Fate is "delivered", or a cause of loss as packets.lost_by names it.
	Fate string `json:"fate"`
	// Filter finds the probe's frames in Wireshark.
	Filter string `json:"filter"`
}

// Hop is one crossing of a link.
type Hop struct {
	AtMS      float64 `json:"at_ms"`
	From      int     `json:"from"`
	To        int     `json:"to"`
	TTL       int     `json:"ttl"`
	Tunnelled bool    `json:"tunnelled,omitempty"`
	// Segments are those that the probe still has to follow.
	Segments []Segment `json:"segments,omitempty"`
	// Repaired says that the router sent the probe by a repaired route.
	Repaired bool `json:"repaired,omitempty"`
	// Cost is what the probe carries under SafeGuard, from To on.
	Cost     int64 `json:"cost,omitempty"`
	Escorted bool  `json:"escorted,omitempty"`
	// Again says that the probe has crossed the link in the same state before.
	Again bool `json:"again,omitempty"`
}

// Encode writes the replay as compressed JSON.
func (r *Replay) Encode(w io.Writer) error {
	packed := packers.Get().(*gzip.Writer)
	defer packers.Put(packed)
	packed.Reset(w)
	encodeErr := json.NewEncoder(packed).Encode(r)
	return errors.Join(encodeErr, packed.Close())
}

// packers spares each trial of a sweep a megabyte of tables.
var packers = sync.Pool{New: func() any {
	packer, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // only an unknown level fails
	return packer
}}

// largestReplay bounds what a damaged file can unpack to.
const largestReplay = 1 << 30

// Check reports whether a replay has been damaged since it was written. It is much quicker than Decode.
func Check(r io.Reader) error {
	unpacked, err := gzip.NewReader(r)
	if err == nil {
		_, err = io.Copy(io.Discard, io.LimitReader(unpacked, largestReplay))
	}
	return err
}

// Decode reads what Encode wrote.
func Decode(r io.Reader) (*Replay, error) {
	unpacked, err := gzip.NewReader(r)
	if err != nil {
		return nil, fmt.Errorf("not a replay: %w", err)
	}
	var replay Replay
	if err := json.NewDecoder(io.LimitReader(unpacked, largestReplay)).Decode(&replay); err != nil {
		return nil, fmt.Errorf("not a replay: %w", err)
	}
	if replay.Probe != nil {
		markRepeats(replay.Probe.Hops)
	}
	return &replay, nil
}

// markRepeats fills in Again where a release did not write it. A looped probe always has some.
func markRepeats(hops []Hop) {
	if slices.ContainsFunc(hops, func(h Hop) bool { return h.Again }) {
		return
	}
	type crossing struct{ from, to int }
	crossed := map[crossing]bool{}
	for i, hop := range hops {
		if hop.Tunnelled {
			continue
		}
		link := crossing{hop.From, hop.To}
		hops[i].Again = crossed[link]
		crossed[link] = true
	}
}
