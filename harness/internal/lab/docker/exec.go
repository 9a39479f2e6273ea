package docker

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"slices"
	"strconv"
	"syscall"
	"time"

	cerrdefs "github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/pkg/stdcopy"
	"golang.org/x/term"

	"microloop/harness/internal/lab/remote"
	"microloop/harness/internal/lab/visit"
	"microloop/internal/bug"
)

// execution is one command of the user's in a container.
type execution struct {
	*Engine
	at        remote.Entrance
	id, token string
}

// Exec runs a command in a container, on this process's input and outputs, and returns its exit status. The
// signals are passed on to it.
func Exec(at remote.Entrance, variables, command []string, signals <-chan os.Signal) (status int, err error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	engine, err := Connect(ctx)
	if err != nil {
		return 0, err
	}
	defer engine.Close()
	x := &execution{Engine: engine, at: at, token: rand.Text()}
	hasTerminal := term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stdout.Fd()))
	created, err := x.ContainerExecCreate(ctx, at.Container, container.ExecOptions{
		Tty:          hasTerminal,
		AttachStdin:  true,
		AttachStdout: true,
		AttachStderr: true,
		Env:          append(variables, visit.TokenVariable+"="+x.token),
		Cmd:          slices.Concat(at.Node, []string{visit.RunRole}, command),
	})
	if err != nil {
		return 0, err
	}
	x.id = created.ID
	bug.Go(func() error {
		for received := range signals {
			x.signal(ctx, received.(syscall.Signal))
		}
		return nil
	}, bug.Log)
	bug.Go(func() error {
		x.awaitContainersEnd(ctx)
		cancel()
		return nil
	}, bug.Log)
	if err = x.attend(ctx, hasTerminal); err == nil {
		status, err = x.status(ctx)
	}
	if err != nil && ctx.Err() != nil {
		return killedStatus, nil
	}
	if err != nil {
		x.signal(ctx, syscall.SIGHUP)
	}
	return status, err
}

// awaitContainersEnd is needed since the engine may never tell of a command that ends with its container.
func (x *execution) awaitContainersEnd(ctx context.Context) {
	ended, failed := x.ContainerWait(ctx, x.at.Container, container.WaitConditionNotRunning)
	select {
	case <-ended:
	case <-failed:
	}
}

// attend starts the command, and copies its input and output until it ends.
func (x *execution) attend(ctx context.Context, hasTerminal bool) error {
	stream, err := x.ContainerExecAttach(ctx, x.id, container.ExecAttachOptions{Tty: hasTerminal})
	if err != nil {
		return err
	}
	defer stream.Close()
	defer bug.WhenDone(ctx, stream.Conn.Close, bug.Log)()
	bug.Go(func() error {
		_, _ = io.Copy(stream.Conn, os.Stdin) // the command need not read it all
		return stream.CloseWrite()
	}, bug.Log)
	if !hasTerminal {
		_, err = stdcopy.StdCopy(os.Stdout, os.Stderr, stream.Reader)
		return err
	}
	before, err := term.MakeRaw(int(os.Stdin.Fd()))
	if err != nil {
		return err
	}
	bug.Go(func() error { return x.followSize(ctx) }, bug.Log)
	_, err = io.Copy(os.Stdout, stream.Reader)
	return errors.Join(err, term.Restore(int(os.Stdin.Fd()), before))
}

// followSize looks at the terminal again and again, since not every system signals a change.
func (x *execution) followSize(ctx context.Context) error {
	var told container.ResizeOptions
	for ctx.Err() == nil {
		width, height, err := term.GetSize(int(os.Stdout.Fd()))
		if err != nil {
			return err
		}
		size := container.ResizeOptions{Width: uint(width), Height: uint(height)}
		if size != told && x.ContainerExecResize(ctx, x.id, size) == nil {
			told = size
		}
		time.Sleep(time.Second / 4)
	}
	return nil
}

// signal gives up in silence, since the command or the lab may have ended.
func (x *execution) signal(ctx context.Context, signal syscall.Signal) {
	sender := slices.Concat(x.at.Node, []string{visit.SignalRole, x.token, strconv.Itoa(int(signal))})
	if created, err := x.ContainerExecCreate(ctx, x.at.Container, container.ExecOptions{Cmd: sender}); err == nil {
		_ = x.ContainerExecStart(ctx, created.ID, container.ExecStartOptions{Detach: true})
	}
}

// status waits for the engine to note the command's end, which may come after that of its output.
func (x *execution) status(ctx context.Context) (int, error) {
	for {
		found, err := x.ContainerExecInspect(ctx, x.id)
		if cerrdefs.IsNotFound(err) {
			// It has ended with the lab.
			return killedStatus, nil
		}
		if err != nil || !found.Running {
			return found.ExitCode, err
		}
		time.Sleep(10 * time.Millisecond)
	}
}
