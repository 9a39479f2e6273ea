// Package remote is the command's side of a running lab, on either real runtime.
package remote

import (
	"bufio"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"microloop/harness/internal/lab"
	"microloop/harness/internal/lab/fabric"
	"microloop/harness/internal/lab/roundabout"
	"microloop/internal/bug"
	"microloop/internal/control"
	"microloop/internal/spf"
)

// Process is a running fabric.
type Process interface {
	// Reads and writes are the fabric's standard output and input.
	io.ReadWriter
	// StartRouters starts the routers, unless the fabric does. It is given the settings that the kernel has.
	StartRouters(ctx context.Context, sysctls []string) error
	// Spawns reports whether the fabric starts the routers.
	Spawns() bool
	// Stop ends the lab and waits until nothing of it is left.
	Stop() error
	// Postmortem tells what is known of why the fabric has ended.
	Postmortem() string
	// RouterPostmortem adds what the fabric cannot know to its report that a router has died.
	RouterPostmortem(router spf.Router) string
	// Container returns that of a place in a lab that stays up, and how to run the node there. Both may be empty.
	Container(router spf.Router, place Place) (name string, node []string)
}

// Layout is what a lab is made of. Trials with the same layout can share one.
type Layout struct {
	Wiring *lab.Wiring
	Names  []string
	// Daemons has what they need of the routers that run one. The routers of a driver share an entry.
	Daemons map[spf.Router]*control.Install
	Needs   fabric.Needs
	Stepped bool
	Share   fabric.Share
	// Open is nil unless the lab stays up.
	Open *Opening
}

// Lab is a lab whose fabric answers.
type Lab struct {
	// Installed has, once the lab is built, what it has found of each driver's daemon.
	Installed map[string]control.Installed
	// Kernel says then what its kernel can do.
	Kernel fabric.Kernel
	// Folder is that of its captures.
	Folder string

	process Process
	starts  fabric.Starts
	// built is the answer to the request that built the lab.
	built   fabric.Reply
	loops   chan roundabout.Seen
	replies chan fabric.Reply
	// alive ends, with the cause, when the fabric does.
	alive context.Context
	end   context.CancelCauseFunc

	writing  sync.Mutex
	requests *gob.Encoder
}

// Attach starts to talk to a fabric. The lab must be closed.
func Attach(process Process) *Lab {
	s := &Lab{process: process, replies: make(chan fabric.Reply), requests: gob.NewEncoder(process)}
	s.loops = make(chan roundabout.Seen, waitingLoops)
	s.alive, s.end = context.WithCancelCause(context.Background())
	bug.Go(s.listen, s.end)
	bug.Go(s.beat, s.end)
	return s
}

func (s *Lab) beat() error {
	ticks := time.Tick(fabric.Heartbeat)
	for s.alive.Err() == nil {
		s.send(fabric.Request{})
		<-ticks
	}
	return nil
}

func (s *Lab) listen() error {
	silence := bug.After(fabric.Silence, func() error {
		return fmt.Errorf("the fabric has been silent for %v", fabric.Silence)
	}, s.end)
	defer silence.Stop()
	input := bufio.NewReaderSize(s.process, 64<<10)
	greeting, err := input.ReadString('\n')
	if err == nil && greeting != fabric.Greeting {
		return errors.New("microloop-node is of another version than this program; install both together")
	}
	decoder := gob.NewDecoder(input)
	for err == nil {
		var reply fabric.Reply
		err = decoder.Decode(&reply)
		silence.Reset(fabric.Silence)
		if reply.Bug != nil {
			return fmt.Errorf("%s: %w", reply.BugIn, reply.Bug)
		}
		if reply.Died > 0 {
			return errors.New(reply.Error + s.process.RouterPostmortem(reply.Died-1))
		}
		if reply.Unsteppable {
			return &control.UnsteppableError{Reason: reply.Error}
		}
		if reply.Error != "" {
			return errors.New(reply.Error)
		}
		if reply.Own != nil {
			s.passOn(*reply.Own)
		}
		if reply.Done || reply.Chunk != nil {
			select {
			case s.replies <- reply:
			case <-s.alive.Done():
				return nil
			}
		}
	}
	if bug.In(err) != nil {
		return err
	}
	return fmt.Errorf("the fabric died: %s", s.process.Postmortem())
}

// send leaves a failure for listen to find, since that learns the reason.
func (s *Lab) send(request fabric.Request) {
	s.writing.Lock()
	defer s.writing.Unlock()
	_ = s.requests.Encode(request)
}

func (s *Lab) call(ctx context.Context, request fabric.Request) (fabric.Reply, error) {
	bug.Go(func() error {
		s.send(request)
		return nil
	}, s.end)
	capture := lab.Capture{Folder: s.Folder}
	reply, err := s.await(ctx, &capture)
	if err == nil && reply.Record != nil {
		reply.Record.Capture = capture
	} else {
		capture.Close()
	}
	return reply, err
}

// await returns a request's last reply, and adds the chunks before it to a capture.
func (s *Lab) await(ctx context.Context, capture *lab.Capture) (fabric.Reply, error) {
	for capture.Err() == nil {
		select {
		case reply := <-s.replies:
			if reply.Done {
				return reply, nil
			}
			chunk := &lab.Chunk{}
			if err := chunk.Decode(reply.Chunk); err != nil {
				return fabric.Reply{}, err
			}
			capture.AddChunk(chunk)
		case <-s.alive.Done():
			return fabric.Reply{}, context.Cause(s.alive)
		case <-ctx.Done():
			return fabric.Reply{}, context.Cause(ctx)
		}
	}
	return fabric.Reply{}, capture.Err()
}

// Check asks whether the kernel has what a lab needs, and returns the routers' settings that it has.
func (s *Lab) Check(ctx context.Context, needs fabric.Needs) ([]string, error) {
	reply, err := s.call(ctx, fabric.Request{Check: &needs})
	s.Kernel = reply.Kernel
	return reply.Sysctls, err
}

// Build checks the kernel, starts the routers and wires them.
func (s *Lab) Build(ctx context.Context, layout Layout) error {
	sysctls, err := s.Check(ctx, layout.Needs)
	if err != nil {
		return err
	}
	ctx, abandon := context.WithCancelCause(ctx)
	defer abandon(nil)
	var starting bug.Group
	starting.Go(func() error {
		err := bug.Try(func() error { return s.process.StartRouters(ctx, sysctls) })
		if err != nil {
			abandon(err)
		}
		return err
	})
	reply, err := s.call(ctx, fabric.Request{Build: &fabric.Build{
		Wiring:  layout.Wiring,
		Names:   layout.Names,
		Spawn:   s.process.Spawns(),
		Daemons: layout.Daemons,
		Stepped: layout.Stepped,
		Share:   layout.Share,
		HostMTU: layout.hostMTU(),
	}})
	s.built = reply
	s.Installed = reply.Installed
	if err != nil {
		abandon(err)
	}
	// Any other failure to start the routers has ended the call, or follows from its failure.
	if startErr := starting.Wait(); bug.In(startErr) != nil {
		return startErr
	}
	return err
}

// Reset returns when the routes read back from every kernel are those at the start of a trial.
func (s *Lab) Reset(ctx context.Context, script *lab.Script) error {
	reply, err := s.call(ctx, fabric.Request{Reset: script})
	s.starts.Apply(reply.Changes, len(script.Configs[0].Prefixes))
	return err
}

// Run runs the trial for which the lab has been reset, with its times stretched by scale.
func (s *Lab) Run(ctx context.Context, scale float64) (*lab.Record, error) {
	reply, err := s.call(ctx, fabric.Request{Run: scale})
	if err == nil {
		s.starts.Fill(reply.Record)
	}
	return reply.Record, err
}

// Weigh returns each router's proportional share of memory, in kilobytes.
func (s *Lab) Weigh(ctx context.Context) ([]int, error) {
	reply, err := s.call(ctx, fabric.Request{Weigh: true})
	return reply.PSS, err
}

// Close ends the lab.
func (s *Lab) Close() error {
	s.end(errors.New("the lab is closed"))
	return s.process.Stop()
}
