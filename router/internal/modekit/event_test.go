package modekit

import (
	"errors"
	"reflect"
	"testing"

	"microloop/internal/routing"
	"microloop/internal/spf"
	"microloop/router/mode"
)

func TestAnEventHasEachArcOnceFromItsFirstMetricToItsLast(t *testing.T) {
	var e Event
	err := e.Add(mode.News{Changes: []mode.Change{
		{To: 1, Old: 1, New: 2},
		{To: 2, ID: 2, Old: 1, New: 2},
		{From: 1, Old: 1, New: 2},
		{To: 1, Old: 2, New: 5},
	}})
	want := []mode.Change{
		{To: 1, Old: 1, New: 5},
		{To: 2, ID: 2, Old: 1, New: 2},
		{From: 1, Old: 1, New: 2},
	}
	if err != nil || !reflect.DeepEqual(e.Changes, want) {
		t.Errorf("%v, %+v", err, e.Changes)
	}
}

func TestOneLinkIsAnArcOrBothDirectionsWithoutOverload(t *testing.T) {
	out := mode.Change{To: 1, Old: 1, Groups: []uint32{7}}
	back := mode.Change{From: 1, ID: 1, Old: 1, Groups: []uint32{7}}
	onward := mode.Change{From: 1, To: 2, ID: 2, Old: 1, Groups: []uint32{7}}
	inward := mode.Change{From: 2, ID: 4, Old: 1}
	for _, c := range []struct {
		news mode.News
		want bool
	}{
		{mode.News{Changes: []mode.Change{out}}, true},
		{mode.News{Changes: []mode.Change{out, back}}, true},
		{mode.News{Changes: []mode.Change{out, onward}}, false},
		{mode.News{Changes: []mode.Change{out, inward}}, false},
		{mode.News{Changes: []mode.Change{out, back, onward}}, false},
		{mode.News{Changes: []mode.Change{out}, OverloadChanged: true, Overloaded: true}, false},
	} {
		var e Event
		if err := e.Add(c.news); err != nil || e.OneLink() != c.want {
			t.Errorf("%+v: %v, one link %v", c.news, err, e.OneLink())
		}
	}
}

func TestOnlyOneRiseWithOneFallIsOpposed(t *testing.T) {
	view := spf.New([]spf.Arc{{To: 1, Metric: 5}, {From: 1, ID: 1, Metric: 5}}, make([]bool, 2))
	for _, c := range []struct {
		there, back uint32
		want        bool
	}{
		{6, 4, true},
		{4, 6, true},
		{6, 6, false},
		{4, 4, false},
		{6, 5, false},
		{5, 4, false},
	} {
		changes := []routing.MetricChange{{To: 1, Metric: c.there}, {From: 1, Arc: 1, Metric: c.back}}
		rise, fall, opposed := Opposed(view, changes)
		sorted := rise.Metric == 6 && fall.Metric == 4
		if opposed != c.want || opposed && !sorted {
			t.Errorf("%+v: %v, %v, %v", c, rise, fall, opposed)
		}
	}
}

func TestAnotherRoutersOverloadIsAnotherEvent(t *testing.T) {
	var e Event
	first := e.Add(mode.News{OverloadChanged: true})
	second := e.Add(mode.News{Origin: 1, OverloadChanged: true})
	if first != nil || !errors.Is(second, ErrUnrelated) {
		t.Errorf("%v, then %v", first, second)
	}
}
