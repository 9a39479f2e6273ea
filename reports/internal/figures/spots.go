package figures

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"microloop/reports/internal/compare"
)

const (
	nameHeight vg.Length = 7.5
	// widerFont leaves room for a reader of the SVG who lacks our font.
	widerFont = 1.12
	// sameSpot is how near two points must be to share their names.
	sameSpot = 3.5
	// nearest is the least distance of names from their point, and longestWay the greatest.
	nearest, longestWay = 5, 110
)

// spot is the series whose points lie on each other, with the box in which their names stand.
type spot struct {
	series []*compare.Series
	points []vg.Point
	box    vg.Rectangle
}

func distance(a, b vg.Point) float64 { return math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)) }

func addToSpots(spots []*spot, series *compare.Series, at vg.Point) []*spot {
	place := slices.IndexFunc(spots, func(s *spot) bool { return distance(s.points[0], at) < sameSpot })
	if place < 0 {
		return append(spots, &spot{series: []*compare.Series{series}, points: []vg.Point{at}})
	}
	spots[place].series = append(spots[place].series, series)
	spots[place].points = append(spots[place].points, at)
	return spots
}

func nameOf(s *compare.Series) string { return label(s.Label(), columnWidth*2/5) }

func (s *spot) size() vg.Point {
	size := vg.Point{Y: nameHeight * vg.Length(len(s.series))}
	for _, series := range s.series {
		size.X = max(size.X, widerFont*textStyle(smallSize).Width(nameOf(series)))
	}
	return size
}

// anchor returns the point of the box that is nearest to the spot.
func (s *spot) anchor() vg.Point {
	at := s.points[0]
	return vg.Point{X: min(max(at.X, s.box.Min.X), s.box.Max.X), Y: min(max(at.Y, s.box.Min.Y), s.box.Max.Y)}
}

// placeNames moves each box in turn to where it covers least. A few rounds let the first make room for the last.
func placeNames(spots []*spot, area vg.Rectangle) {
	const rounds = 4
	// The lower spots have less room, and so should go round the higher.
	spots = slices.Clone(spots)
	slices.SortStableFunc(spots, func(a, b *spot) int {
		return cmp.Or(cmp.Compare(b.points[0].Y, a.points[0].Y), cmp.Compare(b.points[0].X, a.points[0].X))
	})
	for range rounds {
		for _, s := range spots {
			s.place(spots, area)
		}
	}
}

func (s *spot) place(all []*spot, area vg.Rectangle) {
	const directions = 16
	size := s.size()
	var best vg.Rectangle
	least := math.Inf(1)
	// No place costs less than its distance, so none beyond the best can be better.
	for way := float64(nearest); way <= min(longestWay, least); way += 4 {
		for direction := range directions {
			sin, cos := math.Sincos(2 * math.Pi * float64(direction) / directions)
			// The box touches the circle with its near side or corner.
			corner := s.points[0].Add(vg.Point{
				X: vg.Length(way*cos) + size.X*vg.Length(max(-1, min(1, 3*cos))-1)/2,
				Y: vg.Length(way*sin) + size.Y*vg.Length(max(-1, min(1, 3*sin))-1)/2,
			})
			s.box = vg.Rectangle{Min: corner, Max: corner.Add(size)}
			if cost := way + s.clutter(all, area); cost < least {
				least = cost
				best = s.box
			}
		}
	}
	s.box = best
}

// clutter weighs what the box and its line would cover, in points of distance.
func (s *spot) clutter(all []*spot, area vg.Rectangle) float64 {
	const perArea, perCrossing, reach = 20, 45, 4
	cost := perArea * (overlap(s.box, s.box) - overlap(s.box, area))
	for _, other := range all {
		if other == s {
			continue
		}
		around := vg.Point{X: reach, Y: reach}
		point := vg.Rectangle{Min: other.points[0].Sub(around), Max: other.points[0].Add(around)}
		// Two lists that touch would read as one.
		apart := vg.Rectangle{Min: s.box.Min.Sub(around), Max: s.box.Max.Add(around)}
		cost += perArea * (overlap(s.box, point) + overlap(apart, other.box))
		isPlaced := other.box != vg.Rectangle{}
		if s.crosses(point) || isPlaced && (s.crosses(other.box) || other.crosses(s.box)) {
			cost += perCrossing
		}
	}
	return cost
}

func overlap(a, b vg.Rectangle) float64 {
	width := min(a.Max.X, b.Max.X) - max(a.Min.X, b.Min.X)
	height := min(a.Max.Y, b.Max.Y) - max(a.Min.Y, b.Min.Y)
	return float64(max(0, width) * max(0, height))
}

// crosses reports whether the line from the spot to its names passes through a box.
func (s *spot) crosses(box vg.Rectangle) bool {
	const steps = 12
	way := s.anchor().Sub(s.points[0])
	for step := 2; step <= steps; step++ {
		at := s.points[0].Add(way.Scale(vg.Length(step) / steps))
		if box.Min.X < at.X && at.X < box.Max.X && box.Min.Y < at.Y && at.Y < box.Max.Y {
			return true
		}
	}
	return false
}

func (s *spot) draw(c draw.Canvas) {
	c.StrokeLines(draw.LineStyle{Color: grey, Width: 0.3}, []vg.Point{s.points[0], s.anchor()})
	style := textStyle(smallSize)
	style.YAlign = draw.YCenter
	x := s.box.Min.X + 0.5
	// Names on the left end at their line.
	if s.box.Max.X <= s.points[0].X {
		x = s.box.Max.X - 0.5
		style.XAlign = draw.XRight
	}
	for i, series := range s.series {
		_, glyph := seriesStyle(series)
		c.DrawGlyphNoClip(glyph, s.points[i])
		c.FillText(style, vg.Point{X: x, Y: s.box.Max.Y - nameHeight*(vg.Length(i)+0.5)}, nameOf(series))
	}
}
