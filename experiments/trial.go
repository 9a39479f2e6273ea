package experiments

// Trial is the outcome of one scenario under one mode. Times are milliseconds from the first event.
// Unless a field says otherwise, it counts only the pairs of routers that are connected both before
// and after the scenario.
type Trial struct {
	// Index is the trial's place in the whole experiment, over all shards.
	Index    int    `json:"index"`
	Topology string `json:"topology"`
	Scenario string `json:"scenario"`
	Mode     string `json:"mode"`
	Runtime  string `json:"runtime"`
	// Daemon is the one that the routers ran, and the zero value if all ran our speaker. Where they ran several,
	// it is the mode's or else the first, and Daemons lists them all.
	Daemon  Software   `json:"daemon,omitzero"`
	Daemons []Software `json:"daemons,omitempty"`
	// Clock is stepped or wall.
	Clock string `json:"clock"`
	// Repeat counts from 0.
	Repeat int `json:"repeat"`
	// Variant names the values of a sweep over timing and protection, such as "spf=10ms protect=lfa".
	Variant string `json:"variant"`

	// Valid is false if the numbers cannot be trusted. Problems then says why.
	Valid    bool     `json:"valid"`
	Problems []string `json:"problems"`
	// Fallback says why the mode gave way to plain convergence.
	Fallback string `json:"fallback"`
	// Guarantee is kept or broken where the mode or the repair promises something, and otherwise none.
	// GuaranteeReason says why. Both are empty in results from before they were recorded.
	Guarantee       string `json:"guarantee"`
	GuaranteeReason string `json:"guarantee_reason"`
	// Remarks state limits of a valid trial, such as timing keys that a daemon has no timer for.
	Remarks []string `json:"remarks"`

	// ConvergenceMS is the time of the last FIB write.
	ConvergenceMS float64 `json:"convergence_ms"`
	// LoopMS is the time during which at least one loop exists.
	LoopMS float64 `json:"loop_ms"`
	Loops  []Loop  `json:"loops"`
	// DisruptionMS is, for the worst pair, the time during which some ECMP branch loops or drops.
	DisruptionMS float64 `json:"disruption_ms"`
	// AffectedPairs counts the pairs whose paths the scenario changes. MeanDisruptionMS and Ratios
	// are means over them.
	AffectedPairs    int     `json:"affected_pairs"`
	MeanDisruptionMS float64 `json:"mean_disruption_ms"`
	Ratios           Ratios  `json:"ratios"`
	// PairMS sums the disrupted time of all pairs, so it compares across modes and scenarios.
	PairMS PairTimes `json:"pair_ms"`
	// Phases is empty in results from before it was measured.
	Phases []Phase `json:"phases"`
	// Watched has an entry for each pair that the experiment asks about.
	Watched []PairDisruption `json:"watched"`

	Packets Packets `json:"packets"`
	// ProbeLoops groups the looped probes by where they went round.
	ProbeLoops []ProbeLoop `json:"probe_loops"`
	// AddedDelayMS is the most that a delivered probe took beyond its pair's slowest stable path.
	AddedDelayMS float64  `json:"added_delay_ms"`
	PeakLoad     PeakLoad `json:"peak_load"`
	CutOff       CutOff   `json:"cut_off"`
	// Traffic is the zero value in a trial without any.
	Traffic Carried `json:"traffic,omitzero"`
	// OwnPackets is nil unless the trial is an event in a lab that stayed up.
	OwnPackets *OwnPackets `json:"own_packets,omitempty"`
	// Pairs has each pair that was disrupted. It is nil unless the experiment lists them.
	Pairs []PairTime `json:"pairs,omitzero"`

	// Control counts the control messages sent from time 0 on, by type.
	Control map[string]int `json:"control"`
	// Counters has those of a mode from another module, summed over the routers.
	Counters  map[string]int `json:"counters,omitempty"`
	FIBWrites int            `json:"fib_writes"`
	// UpdatedRouters counts the routers that wrote to their FIB, and Shortcuts those of them that
	// took one of oFIB's shortcuts.
	UpdatedRouters int `json:"updated_routers"`
	Shortcuts      int `json:"shortcuts"`
	// MaxRank is the highest oFIB rank that a router computed.
	MaxRank int `json:"max_rank"`
	// MetricSteps counts the metrics that routers were set to, final ones included.
	MetricSteps int `json:"metric_steps"`
	// Segments is the longest list that any route pushes. ExtraEntries is the most that one router's FIB held
	// at once beyond its plain routes: discards, repairs, lists and paths by cost.
	Segments     Optional `json:"segments"`
	ExtraEntries Optional `json:"extra_entries"`
	// DerivedMS has, by timing key, the longest of each timer that was derived and that the mode reads.
	DerivedMS map[string]float64 `json:"derived_ms,omitempty"`

	Lateness Lateness `json:"lateness"`
	// TimeScale is the factor by which delays and timers were stretched. All times here are unstretched.
	TimeScale float64 `json:"time_scale"`
	// Retries says, for each earlier attempt at this trial, how the host ran late.
	Retries []string `json:"retries"`
	// Attempts has the figures of those attempts, in the same order.
	Attempts []Attempt `json:"attempts"`

	// Capture and Replay are paths relative to the results folder, or empty if none was kept.
	Capture string `json:"capture"`
	Replay  string `json:"replay"`
	// Log is such a path to what the daemons printed.
	Log string `json:"log,omitempty"`
}

// Software is a daemon that a trial ran.
type Software struct {
	// Name is that of its driver.
	Name    string `json:"name"`
	Version string `json:"version"`
}

// Loop is a cycle that a packet could follow for ever under the FIBs of an interval. Cycles
// that share a router are one loop, and its Routers are then in no order of travel.
type Loop struct {
	Destination string   `json:"destination"`
	Routers     []string `json:"routers"`
	StartMS     float64  `json:"start_ms"`
	EndMS       float64  `json:"end_ms"`
	// Predicted reports whether the routers lie on a cycle in the union of the old and new routes.
	Predicted bool `json:"predicted"`
}

// ProbeLoop counts the captured probes that went round the same routers.
type ProbeLoop struct {
	Destination string   `json:"destination"`
	Routers     []string `json:"routers"`
	Probes      int      `json:"probes"`
	Predicted   bool     `json:"predicted"`
}

// Ratios splits the time until convergence into shares that add up to 1.
type Ratios struct {
	Delivery float64 `json:"delivery"`
	Drop     float64 `json:"drop"`
	Loop     float64 `json:"loop"`
}

// PairDisruption is the time during which some ECMP branch of one pair loops or drops.
type PairDisruption struct {
	Source       string  `json:"source"`
	Destination  string  `json:"destination"`
	DisruptionMS float64 `json:"disruption_ms"`
	// Measured is false for a pair that does not count. Its DisruptionMS then means nothing.
	Measured bool `json:"measured"`
	// These are as in Packets, for the pair's own flows.
	OutageMS     Optional `json:"outage_ms"`
	ImpairedMS   Optional `json:"impaired_ms"`
	ResolutionMS Optional `json:"resolution_ms"`
}

// PairTimes is disrupted time summed over pairs, by cause. A pair that can meet several at once
// counts under the first of them.
type PairTimes struct {
	Loop    Optional `json:"loop"`
	Discard Optional `json:"discard"`
	Drop    Optional `json:"drop"`
}

// PairTime is one pair's disrupted time, and the part of it in which a router discarded its packets.
type PairTime struct {
	Source       string  `json:"source"`
	Destination  string  `json:"destination"`
	DisruptionMS float64 `json:"disruption_ms"`
	DiscardMS    float64 `json:"discard_ms"`
}

// Phase is a part of a trial. One begins with each event that finds the network at rest, and counts
// the pairs that are connected both before and after it.
type Phase struct {
	AtMS   float64  `json:"at_ms"`
	Events []string `json:"events"`
	// ConvergenceMS counts from AtMS.
	ConvergenceMS float64 `json:"convergence_ms"`
	LoopMS        float64 `json:"loop_ms"`
	DisruptionMS  float64 `json:"disruption_ms"`
	// PairsApart counts those that are connected either before the phase or after it, and not both.
	PairsApart int `json:"pairs_apart"`
	// Fallback says why the mode gave way to plain convergence in this phase.
	Fallback string `json:"fallback"`
}

// Attempt has the main figures of a run of a trial that was late, and was made again.
type Attempt struct {
	TimeScale     float64  `json:"time_scale"`
	ConvergenceMS float64  `json:"convergence_ms"`
	LoopMS        float64  `json:"loop_ms"`
	DisruptionMS  float64  `json:"disruption_ms"`
	Packets       Packets  `json:"packets"`
	Lateness      Lateness `json:"lateness"`
}

// Packets counts probes. Sent is Delivered plus Lost.
type Packets struct {
	Sent      int    `json:"sent"`
	Delivered int    `json:"delivered"`
	Lost      int    `json:"lost"`
	LostBy    LostBy `json:"lost_by"`
	// LastLossMS is when the last lost probe was last seen.
	LastLossMS float64 `json:"last_loss_ms"`
	// Looped probes crossed a link twice in the same direction, outside tunnels.
	Looped int `json:"looped"`
	// TurnedBack probes visited a router twice without having looped.
	TurnedBack int `json:"turned_back"`
	// Reordered probes arrived after a later one of their flow.
	Reordered int `json:"reordered"`
	// Unexplained counts the hops and losses that the journal of FIB writes does not allow.
	Unexplained int `json:"unexplained"`
	// WitnessedShare is the share of FIB writes that a probe met just before and just after.
	WitnessedShare Optional `json:"witnessed_share"`

	// OutageMS is, for the worst flow, the time for which its probes were lost, and ImpairedMS the same
	// for those that were lost, reordered or too late: RFC 6413's loss-of-connectivity period. Both
	// are counted in the capture, and are accurate to ResolutionMS, the interval between the flow's probes.
	OutageMS     Optional `json:"outage_ms"`
	ImpairedMS   Optional `json:"impaired_ms"`
	ResolutionMS Optional `json:"resolution_ms"`
}

// LostBy counts lost probes by cause.
type LostBy struct {
	TTL      int `json:"ttl"`
	DeadLink int `json:"dead_link"`
	Discard  int `json:"discard"`
	NoRoute  int `json:"no_route"`
	// Queue is left out of JSON unless a queue was full.
	Queue int `json:"queue,omitempty"`
}

// PeakLoad describes the direction of a link whose probe traffic most exceeded its stable level.
type PeakLoad struct {
	From            string  `json:"from"`
	To              string  `json:"to"`
	PeakPerSecond   float64 `json:"peak_per_second"`
	NormalPerSecond float64 `json:"normal_per_second"`
}

// CutOff reports apart on the pairs that are not connected both before and after the scenario.
type CutOff struct {
	// Pairs counts those that were connected before and are not after.
	Pairs  int     `json:"pairs"`
	LoopMS float64 `json:"loop_ms"`
	Loops  []Loop  `json:"loops"`
}

// Lateness says how far behind their planned times the host ran the wires and the routers' timers.
type Lateness struct {
	WireP99MS  float64 `json:"wire_p99_ms"`
	WireMaxMS  float64 `json:"wire_max_ms"`
	TimerP99MS float64 `json:"timer_p99_ms"`
	TimerMaxMS float64 `json:"timer_max_ms"`
	// DaemonMaxMS is the longest that a daemon was kept from running.
	DaemonMaxMS Optional `json:"daemon_max_ms"`
}
