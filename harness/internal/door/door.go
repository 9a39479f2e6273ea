// Package door lets the commands event and exec find a lab that stays up, and ask it something. Only the lab's own
// user gets in.
package door

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"regexp"
	"syscall"
	"time"

	"microloop/internal/bug"
)

var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,39}$`)

func checkName(name string) error {
	if !validName.MatchString(name) {
		return fmt.Errorf("a lab's name has up to 40 letters, digits, dots and hyphens, and cannot be %q", name)
	}
	return nil
}

// Door is that of one lab. Whoever knocks before it is served waits.
type Door[Request, Answer any] struct {
	listener *net.UnixListener
	calls    bug.Group
}

// Open takes a name for a lab.
func Open[Request, Answer any](name string) (*Door[Request, Answer], error) {
	if err := checkName(name); err != nil {
		return nil, err
	}
	listener, err := listen(name)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("the lab %q is already up; end that one, or name this one with --lab", name)
	}
	return &Door[Request, Answer]{listener: listener}, err
}

// Serve answers each request in a goroutine of its own, until the door is closed.
func (d *Door[Request, Answer]) Serve(answer func(Request) Answer) {
	d.calls.Go(func() error {
		for {
			caller, err := d.listener.AcceptUnix()
			if errors.Is(err, net.ErrClosed) {
				return nil
			}
			if err != nil {
				return err
			}
			d.calls.Go(func() error {
				d.attend(caller, answer)
				return nil
			})
		}
	})
}

func (d *Door[Request, Answer]) attend(caller *net.UnixConn, answer func(Request) Answer) {
	const patience = 10 * time.Second
	defer caller.Close()
	var request Request
	_ = caller.SetReadDeadline(time.Now().Add(patience))
	if !isOwnUser(caller) || json.NewDecoder(caller).Decode(&request) != nil {
		return
	}
	answered := answer(request)
	_ = caller.SetWriteDeadline(time.Now().Add(patience))
	_ = json.NewEncoder(caller).Encode(answered) // the caller need not have waited
}

// Close waits for the answers that are under way.
func (d *Door[Request, Answer]) Close() error {
	d.listener.Close()
	return d.calls.Wait()
}

// ErrEnded says that a lab has not answered.
var ErrEnded = errors.New("the lab has ended; `microloop up` says why")

// Ask returns the answer of the lab with a name.
func Ask[Request, Answer any](ctx context.Context, name string, request Request) (answer Answer, err error) {
	if err := checkName(name); err != nil {
		return answer, err
	}
	lab, err := dial(name)
	if err != nil {
		return answer, fmt.Errorf("no lab named %q is up for this user; start one with `microloop up`", name)
	}
	defer lab.Close()
	if !isOwnUser(lab) {
		return answer, fmt.Errorf("another user has taken the name of the lab %q; choose another with --lab", name)
	}
	defer bug.WhenDone(ctx, lab.Close, bug.Log)()
	if json.NewEncoder(lab).Encode(request) != nil || json.NewDecoder(lab).Decode(&answer) != nil {
		return answer, cmp.Or(context.Cause(ctx), ErrEnded)
	}
	return answer, nil
}
