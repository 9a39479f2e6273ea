package fabric

import (
	"encoding/gob"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"microloop/harness/internal/lab"
	"microloop/internal/bug"
	"microloop/internal/control"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// answerLimit is how long a request waits without an answer from any router.
const answerLimit = 45 * time.Second

// routers is the fabric's side of the control sockets.
type routers struct {
	// areHosts says that the processes are those behind the routers.
	areHosts bool
	// pids are their numbers in the lab, and outerPIDs those outside it.
	pids, outerPIDs []int

	fail     func(error)
	requests []*gob.Encoder
	sockets  []net.Conn
	answers  chan control.Report
	// changed is signalled when any status has.
	changed chan struct{}

	mutex    sync.Mutex
	names    []string
	statuses []routing.Status
}

func newRouters(b Build, fail func(error)) *routers {
	count := b.Wiring.Routers()
	rs := &routers{
		pids:      make([]int, count),
		outerPIDs: make([]int, count),
		fail:      fail,
		requests:  make([]*gob.Encoder, count),
		sockets:   make([]net.Conn, count),
		answers:   make(chan control.Report, count),
		changed:   make(chan struct{}, 1),
		names:     make([]string, count),
		statuses:  make([]routing.Status, count),
	}
	copy(rs.names, b.Names)
	return rs
}

// admit follows a process that has said hello.
func (rs *routers) admit(a arrival, hello *control.Report, reports *gob.Decoder) error {
	if hello.Error != "" {
		return rs.failureOf(hello.Router, hello)
	}
	rs.requests[hello.Router] = gob.NewEncoder(a.socket)
	rs.sockets[hello.Router] = a.socket
	rs.pids[hello.Router] = a.pid
	rs.outerPIDs[hello.Router] = hello.PID
	bug.Go(func() error { return rs.follow(hello.Router, a.pid, reports) }, rs.fail)
	return nil
}

func (rs *routers) follow(router spf.Router, pid int, reports *gob.Decoder) error {
	for {
		var report control.Report
		if err := reports.Decode(&report); err != nil {
			death := rs.name(router) + " died" + ending(pid)
			if rs.areHosts {
				return errors.New(death)
			}
			return deathError{router, death}
		}
		if report.Error != "" {
			return rs.failureOf(router, &report)
		}
		rs.mutex.Lock()
		rs.statuses[router] = report.Status
		rs.mutex.Unlock()
		if report.Answer {
			rs.answers <- report
		}
		select {
		case rs.changed <- struct{}{}:
		default:
		}
	}
}

// failureOf returns the error with which a router says that it is about to exit.
func (rs *routers) failureOf(router spf.Router, report *control.Report) error {
	if report.Bug != nil {
		return routerBugError{rs.name(router), report.Bug}
	}
	if report.Unsteppable {
		return &control.UnsteppableError{Reason: rs.name(router) + ": " + report.Error}
	}
	return fmt.Errorf("%s: %s", rs.name(router), report.Error)
}

// routerBugError is a panic in a router's process.
type routerBugError struct {
	name string
	bug  *bug.Error
}

func (e routerBugError) Error() string { return e.name + ": " + e.bug.Error() }
func (e routerBugError) Unwrap() error { return e.bug }

// deathError lets the command add what it knows of a router's end.
type deathError struct {
	router spf.Router
	text   string
}

func (e deathError) Error() string { return e.text }

// ending says how a process ended, if it is a child of this one.
func ending(pid int) string {
	var status unix.WaitStatus
	for range 100 {
		ended, err := unix.Wait4(pid, &status, unix.WNOHANG, nil)
		switch {
		case err != nil:
			return ""
		case ended == pid && status.Signal() == unix.SIGKILL:
			return " of SIGKILL" + KilledHint
		case ended == pid && status.Signaled():
			return " of " + unix.SignalName(status.Signal())
		case ended == pid:
			return fmt.Sprint(" with exit status ", status.ExitStatus())
		}
		time.Sleep(500 * time.Microsecond)
	}
	return ""
}

func (rs *routers) setName(router spf.Router, name string) {
	rs.mutex.Lock()
	defer rs.mutex.Unlock()
	rs.names[router] = name
}

func (rs *routers) name(router spf.Router) string {
	rs.mutex.Lock()
	defer rs.mutex.Unlock()
	name := fmt.Sprintf("router %q", rs.names[router])
	if rs.names[router] == "" {
		name = fmt.Sprintf("router number %d", router+1)
	}
	if rs.areHosts {
		return "the host of " + name
	}
	return name
}

func (rs *routers) send(router spf.Router, request control.Request) error {
	_ = rs.sockets[router].SetWriteDeadline(time.Now().Add(answerLimit))
	if err := rs.requests[router].Encode(request); err != nil {
		// If the router has left a reason, let that come first.
		time.Sleep(100 * time.Millisecond)
		return fmt.Errorf("%s takes no requests: %w", rs.name(router), err)
	}
	return nil
}

// ask sends every router a request, and waits for all answers.
func (rs *routers) ask(request func(router spf.Router) control.Request) ([]control.Report, error) {
	for router := range spf.ByRouter(rs.requests) {
		if err := rs.send(router, request(router)); err != nil {
			return nil, err
		}
	}
	answers := make([]control.Report, len(rs.requests))
	for range answers {
		select {
		case answer := <-rs.answers:
			answers[answer.Router] = answer
		case <-time.After(answerLimit):
			var silent spf.Router
			for answers[silent].Answer {
				silent++
			}
			return nil, rs.hanging(silent)
		}
	}
	return answers, nil
}

// askOne does the same with one router.
func (rs *routers) askOne(router spf.Router, request control.Request) (control.Report, error) {
	if err := rs.send(router, request); err != nil {
		return control.Report{}, err
	}
	select {
	case answer := <-rs.answers:
		return answer, nil
	case <-time.After(answerLimit):
		return control.Report{}, rs.hanging(router)
	}
}

func (rs *routers) hanging(router spf.Router) error {
	return fmt.Errorf("%s hangs: it has not answered for %v", rs.name(router), answerLimit)
}

// survey returns a router that is busy and one whose routes are not the wanted ones. Each may be spf.NoRouter.
func (rs *routers) survey(digests []uint64) (busy, wrong spf.Router) {
	rs.mutex.Lock()
	defer rs.mutex.Unlock()
	busy = spf.NoRouter
	wrong = spf.NoRouter
	for router, status := range spf.ByRouter(rs.statuses) {
		if !status.Idle {
			busy = router
		}
		if status.Digest != digests[router] && digests[router] != lab.AnyDigest {
			wrong = router
		}
	}
	return busy, wrong
}
