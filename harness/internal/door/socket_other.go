//go:build !linux

package door

import (
	"net"
	"os"
	"path/filepath"
	"syscall"
)

// addressOf is a file in a folder that only the user can enter.
func addressOf(name string) (*net.UnixAddr, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, err
	}
	folder := filepath.Join(cache, "microloop")
	return &net.UnixAddr{Net: "unix", Name: filepath.Join(folder, name+".sock")}, os.MkdirAll(folder, 0o700)
}

func listen(name string) (*net.UnixListener, error) {
	if other, err := dial(name); err == nil {
		other.Close()
		return nil, syscall.EADDRINUSE
	}
	at, err := addressOf(name)
	if err != nil {
		return nil, err
	}
	// A lab that was killed leaves its file.
	os.Remove(at.Name)
	return net.ListenUnix("unix", at)
}

func dial(name string) (*net.UnixConn, error) {
	at, err := addressOf(name)
	if err != nil {
		return nil, err
	}
	return net.DialUnix("unix", nil, at)
}

func isOwnUser(*net.UnixConn) bool { return true }
