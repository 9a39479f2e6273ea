package netns

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"time"

	"microloop/harness/internal/lab/remote"
	"microloop/internal/bug"
	"microloop/internal/spf"
)

type process struct {
	io.Reader
	io.Writer
	cmd    *exec.Cmd
	stderr remote.Tail
	wait   func() error
}

// Start starts a fabric as the first process of new namespaces. When it ends, as it does when its
// input closes, the kernel ends all the others.
func Start(node string) (remote.Process, error) {
	p := &process{cmd: exec.Command(node, "fabric", "netns")}
	p.cmd.Stderr = &p.stderr
	p.cmd.WaitDelay = time.Second
	p.cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET | syscall.CLONE_NEWPID,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}},
		// Ctrl-C is for the command, which then ends the lab in order.
		Setsid: true,
	}
	var inErr, outErr error
	p.Writer, inErr = p.cmd.StdinPipe()
	p.Reader, outErr = p.cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return nil, err
	}
	if err := p.cmd.Start(); err != nil {
		return nil, Explain(fmt.Errorf("starting %s in new namespaces: %w", node, err))
	}
	p.wait = sync.OnceValue(p.cmd.Wait)
	return p, nil
}

// restrictions are the settings by which a host keeps namespaces from its users.
var restrictions = []struct{ setting, value, cause, remedy string }{
	{"user.max_user_namespaces", "0", "user namespaces are switched off", "15000"},
	{"user.max_net_namespaces", "0", "network namespaces are switched off", "15000"},
	{"user.max_pid_namespaces", "0", "PID namespaces are switched off", "15000"},
	{"kernel.unprivileged_userns_clone", "0", "user namespaces are switched off for all but root", "1"},
	{"kernel.apparmor_restrict_unprivileged_userns", "1", "AppArmor restricts user namespaces", "0"},
}

// Explain adds to the failure of a lab's start the host's restriction that is behind it, if any.
func Explain(err error) error { return explain(err, "/proc/sys/") }

func explain(err error, settings string) error {
	for _, r := range restrictions {
		value, _ := os.ReadFile(settings + strings.ReplaceAll(r.setting, ".", "/")) // not every kernel has each
		if strings.TrimSpace(string(value)) == r.value {
			return fmt.Errorf("%s (%w); have root run `sysctl -w %s=%s`, or use --runtime docker",
				r.cause, err, r.setting, r.remedy)
		}
	}
	if errors.Is(err, syscall.EPERM) {
		return fmt.Errorf("%w; inside a container, its seccomp profile must allow user namespaces", err)
	}
	return err
}

func (*process) StartRouters(context.Context, []string) error { return nil }

func (p *process) Container(spf.Router, remote.Place) (string, []string) {
	return "", []string{p.cmd.Path}
}

func (*process) Spawns() bool { return true }

func (p *process) Stop() error {
	_ = p.cmd.Process.Kill() // it may have ended
	_ = p.wait()             // says only that it was killed
	return nil
}

func (p *process) Postmortem() string {
	killer := bug.After(5*time.Second, p.cmd.Process.Kill, bug.Log)
	defer killer.Stop()
	_ = p.wait() // the state says all
	return p.cmd.ProcessState.String() + p.stderr.Quote()
}

func (p *process) RouterPostmortem(spf.Router) string {
	p.Postmortem() // all has been read once the fabric has ended
	return p.stderr.Quote()
}
