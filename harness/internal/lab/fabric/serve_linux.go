package fabric

import (
	"bufio"
	"encoding/gob"
	"errors"
	"io"
	"sync"
	"time"

	"microloop/harness/internal/lab"
	"microloop/internal/bug"
	"microloop/internal/control"
	"microloop/internal/linux"
	"microloop/internal/spf"
)

var errDismissed = errors.New("the command has closed its end")

type fabric struct {
	wiring  *lab.Wiring
	routers *routers
	cables  *cables
	relay   *relay
	// stepper is nil on the wall clock, where the relay runs instead.
	stepper *stepper
	// hosts and open are nil unless the lab stays up. Then open runs in place of the relay.
	hosts  *routers
	open   *openRelay
	warmth warmth
	// spawned says that the routers are bare processes, not containers.
	spawned bool
	// script is that of the trial for which the lab has been reset.
	script *lab.Script

	// lastEnd is when the trial before it ended.
	lastEnd time.Duration
	// ended receives the reason for the fabric to exit.
	ended   chan error
	writing sync.Mutex
	output  *bufio.Writer
	replies *gob.Encoder
}

// Serve answers requests until its input ends or anything in the lab fails. The routers end with the
// process, which is the first of their PID namespace.
func Serve(input io.Reader, output io.Writer) error {
	f := &fabric{ended: make(chan error, 1), output: bufio.NewWriterSize(output, 64<<10)}
	f.replies = gob.NewEncoder(f.output)
	if _, err := f.output.WriteString(Greeting); err != nil {
		return err
	}
	f.reply(Reply{})
	requests := make(chan Request, 1)
	bug.Go(func() error { return f.listen(input, requests) }, f.fail)
	bug.Go(f.beat, f.fail)
	bug.Go(func() error { return f.answerEach(requests) }, f.fail)
	err := <-f.ended
	if errors.Is(err, errDismissed) {
		return nil
	}
	// The command may be past reading, and must not hold the lab up.
	told := make(chan struct{})
	bug.Go(func() error {
		f.reply(lastReply(err))
		close(told)
		return nil
	}, bug.Log)
	select {
	case <-told:
		return nil // on standard error, it would pass for a dead router's last words
	case <-time.After(5 * Heartbeat):
		return err
	}
}

// lastReply tells the command why the fabric ends.
func lastReply(err error) Reply {
	last := Reply{Error: err.Error(), Bug: bug.In(err), Unsteppable: control.IsUnsteppable(err)}
	if death, died := errors.AsType[deathError](err); died {
		last.Died = death.router + 1
	}
	if inRouter, found := errors.AsType[routerBugError](err); found {
		last.BugIn = inRouter.name
	} else if last.Bug != nil {
		last.BugIn = "the fabric"
	}
	return last
}

func (f *fabric) beat() error {
	for range time.Tick(Heartbeat) {
		f.reply(Reply{})
	}
	return nil
}

func (f *fabric) answerEach(requests <-chan Request) error {
	for request := range requests {
		reply, err := f.answer(request)
		if err != nil {
			return err
		}
		reply.Done = true
		f.reply(reply)
	}
	return nil
}

func (f *fabric) listen(input io.Reader, requests chan<- Request) error {
	decoder := gob.NewDecoder(input)
	silence := bug.After(Silence, func() error { return errors.New("the command has fallen silent") }, f.fail)
	for {
		var request Request
		err := decoder.Decode(&request)
		if errors.Is(err, io.EOF) {
			return errDismissed
		}
		if err != nil {
			return err
		}
		silence.Reset(Silence)
		if request != (Request{}) {
			requests <- request
		}
	}
}

// fail ends the fabric. The first reason stands.
func (f *fabric) fail(err error) {
	select {
	case f.ended <- err:
	default:
	}
}

func (f *fabric) reply(r Reply) {
	f.writing.Lock()
	defer f.writing.Unlock()
	if err := errors.Join(f.replies.Encode(r), f.output.Flush()); err != nil {
		f.fail(err)
	}
}

func (f *fabric) answer(request Request) (reply Reply, err error) {
	switch {
	case request.Check != nil:
		reply.Sysctls, err = f.check(*request.Check)
		reply.Kernel = Kernel{HashSeed: linux.HasSysctl(control.HashSeed), ShortSlices: linux.HasShortSlices()}
	case request.Build != nil:
		if err = f.build(*request.Build); err == nil {
			reply.Installed, err = f.prepareDaemons(request.Build.Daemons)
		}
		if err == nil && f.open != nil {
			reply.RouterPIDs = f.routers.outerPIDs
			reply.HostPIDs = f.hosts.outerPIDs
		}
	case request.Event != nil:
		reply.Changes, reply.Record, err = f.runEvent(request.Event)
	case request.Reset != nil && f.open != nil:
		reply.Changes, err = f.startOpen(request.Reset)
	case request.Reset != nil:
		reply.Changes, err = f.reset(request.Reset)
	case request.Run != 0:
		reply.Record, err = f.run(request.Run)
	case request.Weigh:
		var reports []control.Report
		reports, err = f.routers.ask(func(spf.Router) control.Request { return control.Request{Weigh: true} })
		for _, r := range reports {
			reply.PSS = append(reply.PSS, r.PSS)
		}
	}
	return reply, err
}
