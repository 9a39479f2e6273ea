package visit

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Settle gives a command its own view of the visited process's files, with the lab's names, and runs it.
// No mount shows outside that view.
func Settle(command []string) error {
	descriptor, _ := strconv.Atoi(os.Getenv(namesVariable))
	file := os.NewFile(uintptr(descriptor), "hosts")
	names, err := io.ReadAll(file)
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	// The command takes the place of this thread, and gets its namespaces.
	runtime.LockOSThread()
	folder, _ := os.Getwd()
	if err := copyView(); err != nil {
		return err
	}
	if err := showNames(names); err != nil {
		return fmt.Errorf("giving the routers their names: %w", err)
	}
	// A container may forbid these. Programs then see the machine's processes and interfaces there.
	const plain = unix.MS_NOSUID | unix.MS_NODEV | unix.MS_NOEXEC
	_ = unix.Mount("proc", "/proc", "proc", plain, "")
	_ = unix.Mount("sysfs", "/sys", "sysfs", plain|unix.MS_RDONLY, "")
	_ = unix.Sethostname([]byte(Hostname(os.Getenv(NameVariable)))) // it may be too long
	_ = unix.Chdir(folder)                                          // a daemon's root folder may lack it
	return Run(command)
}

// copyView gives this thread a mount namespace like the visited process's, with the same root.
func copyView() error {
	theirs, theirsErr := os.Readlink(ofTarget("ns/mnt"))
	ours, oursErr := os.Readlink("/proc/self/ns/mnt")
	root, rootErr := os.Open(ofTarget("root"))
	if err := errors.Join(theirsErr, oursErr, rootErr, unix.Unshare(unix.CLONE_FS)); err != nil {
		return err
	}
	defer root.Close()
	if theirs != ours {
		if err := join(ofTarget("ns/mnt"), unix.CLONE_NEWNS); err != nil {
			return err
		}
		if err := errors.Join(root.Chdir(), unix.Chroot(".")); err != nil {
			return err
		}
	}
	if err := unix.Unshare(unix.CLONE_NEWNS); err != nil {
		return err
	}
	return unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, "")
}

// onlyFiles returns the text of nsswitch.conf with no other source of hosts.
func onlyFiles(sources string) []byte {
	text := "hosts: files\n"
	for line := range strings.Lines(sources) {
		if !strings.HasPrefix(strings.TrimSpace(line), "hosts:") {
			text += line
		}
	}
	return []byte(text)
}

// showNames replaces /etc/hosts. It also keeps look-ups from the machine's resolvers, whose sockets are files.
func showNames(names []byte) (err error) {
	const switchFile = "/etc/nsswitch.conf"
	sources, _ := os.ReadFile(switchFile) // without it there is nothing to replace
	// The files need a file system. It stands for a moment on a folder that every root has.
	const stage = "/proc"
	if err := unix.Mount("tmpfs", stage, "tmpfs", 0, ""); err != nil {
		return err
	}
	for path, text := range map[string][]byte{
		"/etc/hosts": names,
		switchFile:   onlyFiles(string(sources)),
	} {
		staged := filepath.Join(stage, filepath.Base(path))
		err = errors.Join(err, os.WriteFile(staged, text, 0o644), mountIfThere(staged, path, "", unix.MS_BIND))
	}
	return errors.Join(err, unix.Unmount(stage, unix.MNT_DETACH), mountIfThere("tmpfs", "/run/nscd", "tmpfs", 0))
}

func mountIfThere(source, target, kind string, flags uintptr) error {
	if err := unix.Mount(source, target, kind, flags, ""); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
