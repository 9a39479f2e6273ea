package visit

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Run turns this process into a command, or into a shell if there is none. It returns only after a failure.
func Run(command []string) error {
	runtime.LockOSThread()
	path := strings.Trim(os.Getenv("PATH")+":"+os.Getenv(PathVariable), ":")
	if err := errors.Join(os.Setenv("PATH", path), pretendOtherUsers()); err != nil {
		return err
	}
	for _, variable := range []string{PathVariable, namesVariable, pidVariable} {
		os.Unsetenv(variable)
	}
	if len(command) == 0 {
		command = []string{findShell()}
	}
	program, err := exec.LookPath(command[0])
	if err == nil {
		err = unix.Exec(program, command, os.Environ())
	}
	if errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
		fmt.Fprintf(os.Stderr, "microloop: there is no program %q in %s\n", command[0], os.Getenv(NameVariable))
		os.Exit(NotFound)
	}
	fmt.Fprintf(os.Stderr, "microloop: running %q: %v\n", command[0], err)
	os.Exit(cannotRun)
	return nil
}

func findShell() string {
	for _, shell := range []string{os.Getenv("SHELL"), "bash"} {
		if _, err := exec.LookPath(shell); err == nil {
			return shell
		}
	}
	return "sh"
}

// pretendOtherUsers makes the calls that change the user or an owner succeed, and do nothing. A lab has no user
// but its own root, and programs such as tcpdump refuse to run unless they can give that up.
func pretendOtherUsers() error {
	const numberAt, architectureAt = 0, 4
	architectures := map[string]uint32{"amd64": unix.AUDIT_ARCH_X86_64, "arm64": unix.AUDIT_ARCH_AARCH64}
	calls := []uint32{
		unix.SYS_SETUID, unix.SYS_SETREUID, unix.SYS_SETRESUID,
		unix.SYS_SETGID, unix.SYS_SETREGID, unix.SYS_SETRESGID,
		unix.SYS_SETGROUPS, unix.SYS_CAPSET, unix.SYS_FCHOWN, unix.SYS_FCHOWNAT,
	}
	const load, ifEqual = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K
	program := []unix.SockFilter{
		{Code: load, K: architectureAt},
		{Code: ifEqual, K: architectures[runtime.GOARCH], Jf: uint8(len(calls) + 1)},
		{Code: load, K: numberAt},
	}
	for i, call := range calls {
		program = append(program, unix.SockFilter{Code: ifEqual, K: call, Jt: uint8(len(calls) - i)})
	}
	program = append(program,
		unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
		unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO})
	filter := &unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]}
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	_, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, 0, uintptr(unsafe.Pointer(filter)))
	if errno != 0 {
		return fmt.Errorf("setting a seccomp filter: %w", errno)
	}
	return nil
}

// Signal takes a visit's token and the number of a signal, and sends that to its processes. Docker has no way to.
func Signal(args []string) error {
	if len(args) != 2 {
		return errors.New("a token and a signal's number are needed")
	}
	mark := []byte(TokenVariable + "=" + args[0] + "\x00")
	number, err := strconv.Atoi(args[1])
	if err != nil {
		return err
	}
	paths, err := filepath.Glob("/proc/[0-9]*/environ")
	for _, path := range paths {
		environment, _ := os.ReadFile(path) // one that cannot be read is not the visit's
		pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
		if bytes.Contains(environment, mark) {
			_ = unix.Kill(pid, unix.Signal(number)) // it may have ended
		}
	}
	return err
}

// Idle waits for the end of the lab.
func Idle([]string) error {
	for {
		time.Sleep(time.Hour)
	}
}
