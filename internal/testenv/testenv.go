// Package testenv tells tests what this machine offers.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Missing skips a test for want of something, except in CI, where everything must be there.
func Missing(t testing.TB, format string, args ...any) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// Tool returns the path of a program that the test needs.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "%s is not installed", name)
	}
	return path
}

// Root returns the folder that holds go.mod.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Long reports whether the long form of the tests was asked for, as `make nightly` does.
func Long() bool { return os.Getenv("MICROLOOP_LONG") != "" }

// Soak reports whether the tests may take hours, as in `make soak`. That implies Long.
func Soak() bool { return os.Getenv("MICROLOOP_LONG") == "soak" }

// Cases chooses how many cases `make test`, `make nightly` and `make soak` try.
func Cases(short, nightly, soak int) int {
	switch {
	case Soak():
		return soak
	case Long():
		return nightly
	}
	return short
}

// Nightly skips a test that is too slow for `make test`.
func Nightly(t testing.TB) {
	t.Helper()
	if !Long() {
		t.Skip("runs in `make nightly`, or with MICROLOOP_LONG=1")
	}
}
