package labtest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"microloop/harness/internal/lab/remote"
	"microloop/internal/testenv"
)

var (
	binFolder string
	build     = sync.OnceValue(func() error {
		cmd := exec.Command("go", "build", "-o", binFolder+string(filepath.Separator), "./harness/cmd/...")
		cmd.Dir = testenv.Root()
		cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
		if output, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("building: %w\n%s", err, output)
		}
		return nil
	})
)

// Main runs a package's tests with a folder for the binaries that Command builds.
func Main(m *testing.M) {
	var err error
	if binFolder, err = os.MkdirTemp("", "microloop-bin"); err == nil {
		err = os.Setenv(remote.NodeVariable, filepath.Join(binFolder, "microloop-node"))
	}
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(binFolder)
	m.Run()
}

// Command builds both binaries, once, and returns the path of microloop.
func Command(t testing.TB) string {
	t.Helper()
	if runtime.GOOS != "linux" {
		testenv.Missing(t, "the tests of real labs run on Linux")
	}
	if err := build(); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(binFolder, "microloop")
}
