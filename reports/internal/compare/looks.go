package compare

import (
	"hash/fnv"
	"image/color"
)

// Look is how a series is drawn, in the figures and in the page. It follows from the mode's name, so that it
// stays the same from one run to the next. Dashes and markers tell modes apart in grey.
type Look struct {
	Colour color.RGBA
	// Dashes are in points, and nil for a solid line.
	Dashes []float64
	Marker Marker
	Hollow bool
}

// Marker is a shape.
type Marker int

// The markers.
const (
	Circle Marker = iota
	Square
	Triangle
	Diamond
	Wedge
	Star
	Cross
	Plus
	markers
)

var dashes = [][]float64{nil, {4, 1.5}, {1, 1.2}, {4, 1.2, 1, 1.2}}

func look(rgb uint32, dash int, marker Marker, hollow bool) Look {
	colour := color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 0xff}
	return Look{Colour: colour, Dashes: dashes[dash], Marker: marker, Hollow: hollow}
}

// looks gives a family of mechanisms one range of hues. No two of the speaker's modes share a marker.
var looks = map[string]Look{
	"plain":                look(0x000000, 0, Circle, false),
	"ofib":                 look(0x0072b2, 0, Square, false),
	"ofib-timers":          look(0x56b4e9, 1, Square, true),
	"ofib-shortcut":        look(0x332288, 2, Diamond, false),
	"ofib-shortcut-dest":   look(0x00a5ad, 3, Diamond, true),
	"lisf-pipo":            look(0xe69f00, 1, Triangle, false),
	"lisf-cycl":            look(0xd55e00, 2, Triangle, true),
	"lisf-nofp":            look(0x7f4a12, 3, Wedge, false),
	"lisf-unin":            look(0xa39b00, 0, Wedge, true),
	"increments":           look(0x007a4d, 3, Star, false),
	"increments-together":  look(0x63b936, 2, Star, true),
	"local-delay":          look(0xe377b5, 1, Cross, false),
	"plsn":                 look(0x882255, 2, Plus, false),
	"sr":                   look(0x9b3fe0, 1, Circle, true),
	"safeguard":            look(0x7d7d7d, 3, Cross, true),
	"frr-isis":             look(0xd7191c, 0, Plus, true),
	"frr-isis-increments":  look(0xf4827c, 3, Plus, true),
	"frr-ospf":             look(0x4a5fd9, 1, Wedge, true),
	"frr-ospf-increments":  look(0x97a3ef, 3, Wedge, false),
	"bird-ospf":            look(0x2f5d50, 2, Diamond, true),
	"bird-ospf-increments": look(0x6fae9b, 1, Triangle, false),
}

// otherColours are for the modes that the table does not know.
var otherColours = []uint32{0xc2185b, 0x1565c0, 0x2e7d32, 0xef6c00, 0x6a1b9a, 0x00838f, 0x9e7c0c, 0x546e7a, 0xb71c1c}

// Look returns that of the series. Where runs stand side by side, each has other dashes and markers.
func (s *Series) Look() Look {
	own, isKnown := looks[s.Mode]
	if !isKnown {
		name := fnv.New32a()
		name.Write([]byte(s.Mode))
		sum := int(name.Sum32() >> 1)
		own = look(otherColours[sum%len(otherColours)], sum/11%len(dashes), Marker(sum/53)%markers, true)
	}
	if s.Run.Label != "" {
		own.Dashes = dashes[s.Run.Place%len(dashes)]
		own.Marker = (own.Marker + Marker(s.Run.Place/2)) % markers
		own.Hollow = own.Hollow != (s.Run.Place%2 == 1)
	}
	return own
}
