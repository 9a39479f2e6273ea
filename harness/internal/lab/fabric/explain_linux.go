package fabric

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"microloop/internal/address"
	"microloop/internal/control"
	"microloop/internal/forwarding"
	"microloop/internal/spf"
)

// unconverged returns the error for a lab that does not get ready for a trial.
func (f *fabric) unconverged(failure string) error {
	const quoted = 20
	explained, err := f.explain(failure, quoted, "\n  ")
	if err != nil {
		return err
	}
	return errors.New("the lab does not converge before the trial: " + explained)
}

// explain adds to a failure to converge what the likeliest daemon can say of it, with some lines of its log.
func (f *fabric) explain(failure string, lines int, beforeLine string) (string, error) {
	if f.script.Daemons == nil {
		return failure, nil
	}
	reports, err := f.routers.ask(func(spf.Router) control.Request { return control.Request{Explain: true} })
	if err != nil {
		return "", err
	}
	reports = slices.DeleteFunc(reports, func(r control.Report) bool { return r.Explanation == nil })
	suspect := slices.MaxFunc(reports, func(a, b control.Report) int { return suspicion(&a) - suspicion(&b) })
	explained := fmt.Sprintf("%s; %s; its log's last lines:", failure, f.describe(&suspect))
	log := suspect.Explanation.LastLines
	for _, line := range log[max(0, len(log)-lines):] {
		explained += fmt.Sprintf("%s%.300s", beforeLine, line)
	}
	return explained, nil
}

// suspicion ranks a router that has been given a command and has wrong routes above all others.
func suspicion(r *control.Report) int {
	const commanded = 1 << 20
	rank := 2 * r.Explanation.Wrong
	if rank > 0 && r.Explanation.Commanded {
		rank += commanded
	}
	if !r.Idle {
		rank++
	}
	return rank
}

func (f *fabric) describe(r *control.Report) string {
	name := f.routers.name(r.Router)
	e := r.Explanation
	switch {
	case e.Wrong > 0:
		return fmt.Sprintf("at %s, %d of %d routes are wrong: that toward %s leads to %s, and should lead to %s",
			name, e.Wrong, f.wiring.Dests()-1, f.describeDest(e.Has.Dest),
			f.neighbours(r.Router, e.Has.NextHops), f.neighbours(r.Router, e.Wants))
	case !r.Idle:
		return name + " has the right routes, and keeps writing"
	}
	return "the daemons have the right routes, " + name + " among them, but may not advertise what our speakers need"
}

func (f *fabric) describeDest(dest spf.Dest) string {
	if int(dest) >= f.wiring.Routers() {
		return "the shared destination " + address.Prefix(dest).String()
	}
	return strconv.Quote(f.script.Configs[dest].Name)
}

func (f *fabric) neighbours(router spf.Router, ports forwarding.Ports) string {
	const mostNamed = 4
	var names []string
	for port := range ports.All() {
		names = append(names, fmt.Sprintf("%q", f.script.Configs[f.wiring.Far(f.wiring.Arcs[router][port])].Name))
	}
	switch {
	case names == nil:
		return "nobody"
	case len(names) > mostNamed:
		names = append(names[:mostNamed], fmt.Sprint(len(names)-mostNamed, " more"))
	}
	return strings.Join(names, " or ")
}
