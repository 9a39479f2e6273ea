package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/trial"
	"microloop/harness/internal/trial/demand"
	"microloop/harness/internal/trial/scenario"
	"microloop/internal/event"
	"microloop/internal/rate"
	"microloop/internal/spf"
	"microloop/topologies"
)

const (
	longestBuffer = 2 * time.Second
	// slowestLink keeps the time of sending one packet below two seconds.
	slowestLink = 10e3
	// mostCrossings is how often a trial's traffic may be expected to cross a link. Each is captured.
	mostCrossings = 2_000_000
	// convergences is a guess at how many worst convergence times a trial lasts after its last event.
	convergences = 3
)

// traffic resolves the experiment's on one topology.
func (p *Sweep) traffic(t *topologies.Topology) (*lab.Traffic, error) {
	given := p.Experiment.Traffic
	if given == nil {
		return nil, nil
	}
	fastest, err := rate.Parse(given.Capacity)
	if err != nil {
		return nil, p.Errorf("traffic.capacity", "the capacity: %w", err)
	}
	traffic := &lab.Traffic{Capacities: demand.Capacities(t, fastest)}
	if slowest := slices.Min(traffic.Capacities); slowest < slowestLink {
		return nil, p.Errorf("traffic.capacity", "the slowest link would have %s, and needs %s; raise capacity to %s",
			rate.Round(slowest), rate.Round(slowestLink), rate.Round(1.01*fastest*slowestLink/slowest))
	}
	traffic.Buffer, err = parseTime(given.Buffer)
	if err != nil || traffic.Buffer < 0 || traffic.Buffer > longestBuffer {
		return nil, p.Errorf("traffic.buffer",
			"the buffer is %q, and must be a time from 0 to %v with its unit, such as 50ms",
			given.Buffer, longestBuffer)
	}
	for i, text := range given.Demands {
		d, err := parseDemand(t, text)
		if err != nil {
			return nil, p.Errorf(Item("traffic.demands", i), "the demand %q: %w", text, err)
		}
		traffic.Demands = append(traffic.Demands, d)
	}
	if given.Load == "" && traffic.Demands == nil {
		return nil, p.Errorf("traffic", "traffic needs demands, as in [A B 4Mbps], or a load such as 60%%")
	} else if traffic.Demands == nil {
		traffic.Demands = demand.Gravity(len(t.Routers), p.Experiment.Seed)
	}
	return traffic, p.scaleTraffic(t, traffic)
}

func parseDemand(t *topologies.Topology, text string) (d lab.Demand, err error) {
	commands, err := event.Split(norm.NFC.String(text))
	if err != nil || len(commands) != 1 || len(commands[0]) != 3 {
		return d, cmp.Or(err, errors.New("write a source, a destination and a rate, as in A B 4Mbps"))
	}
	words := commands[0]
	pair, pairErr := findPair(t, words[0], words[1])
	bits, rateErr := rate.Parse(words[2])
	if err = cmp.Or(pairErr, rateErr); err == nil && isLocal(t, pair) {
		err = errors.New("its source is its destination")
	}
	return lab.Demand{Source: pair.Source, Dest: pair.Dest, Rate: bits}, err
}

func loadsOf(t *topologies.Topology, traffic *lab.Traffic) []float64 {
	return demand.Loads(scenario.Intact(t).Graph(), 2*len(t.Links), traffic.Demands)
}

// scaleTraffic brings the demands to the load that is asked for, or else says what load they make.
func (p *Sweep) scaleTraffic(t *topologies.Topology, traffic *lab.Traffic) error {
	text := p.Experiment.Traffic.Load
	busiest := 0.0
	for arc, load := range spf.ByArc(loadsOf(t, traffic)) {
		busiest = max(busiest, load/traffic.Capacities[arc.Link()])
	}
	if busiest == 0 {
		return p.Errorf("traffic.demands", "no demand has a path")
	}
	if text == "" {
		notice := fmt.Sprintf("%s: the demands load its busiest link to %.3g%%", t.Name, 100*busiest)
		p.Notices = append(p.Notices, notice)
		return nil
	}
	number, isPercent := strings.CutSuffix(text, "%")
	percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	inRange := percent > 0 && percent <= 1000
	if err != nil || !isPercent || !inRange {
		return p.Errorf("traffic.load", "the load is %q, and must be above 0%% and at most 1000%%, such as 60%%", text)
	}
	for i := range traffic.Demands {
		traffic.Demands[i].Rate *= percent / 100 / busiest
	}
	return nil
}

// checkTraffic refuses traffic that would take a trial too long, and too much memory.
func (p *Sweep) checkTraffic(spec trial.Spec, scenarios []scenario.Scenario) error {
	if spec.Traffic == nil {
		return nil
	}
	var last time.Duration
	for _, s := range scenarios {
		last = max(last, s[len(s)-1].At)
	}
	length := last + convergences*slices.Max(trial.WorstConvergence(*spec.Timing, spec.Topology))
	perSecond := 0.0
	for _, load := range loadsOf(spec.Topology, spec.Traffic) {
		perSecond += load / lab.PacketBits
	}
	crossings := perSecond * length.Seconds()
	if crossings <= mostCrossings {
		return nil
	}
	factor := math.Ceil(crossings / mostCrossings)
	capacity := rate.Round(slices.Max(spec.Traffic.Capacities) / factor)
	const refusal = "in a trial of about %v, packets of this traffic would cross links %.1f million times, " +
		"and %d million is the most; " +
		"divide capacity and any demands by %.0f, which keeps every link's load, so that capacity is %s"
	return p.Errorf("traffic", refusal,
		length.Round(100*time.Millisecond), crossings/1e6, mostCrossings/1_000_000, factor, capacity)
}
