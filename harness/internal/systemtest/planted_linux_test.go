package systemtest

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"microloop/harness/internal/labtest"
	"microloop/internal/testenv"
)

// plantedPackage exists only in the faulty programs. The variable PLANTED chooses their one fault.
const plantedPackage = `package planted

import (
	"os"
	"sync/atomic"
)

var calls atomic.Int32

func Is(fault string) bool { return os.Getenv("PLANTED") == fault }

func PanicAt(call int32, fault string) {
	if Is(fault) && calls.Add(1) == call {
		panic("planted in " + fault)
	}
}
`

// plant is code to put at the start of a function.
type plant struct{ file, function, code string }

// faultyPrograms is a folder with both programs, built with plants.
type faultyPrograms string

var plantedBuild struct {
	sync.Mutex
	done bool
}

// withPlants builds the programs once, with every test's plants, since a build takes long.
func withPlants(t *testing.T) faultyPrograms {
	bin := filepath.Join(filepath.Dir(labtest.Command(t)), "planted") + "/"
	plantedBuild.Lock()
	defer plantedBuild.Unlock()
	if !plantedBuild.done {
		build(t, bin, slices.Concat(panics, wrongWrites, []plant{oneSeed}))
		plantedBuild.done = true
	}
	return faultyPrograms(bin)
}

func build(t *testing.T, bin string, plants []plant) {
	sources := map[string]string{"internal/planted/planted.go": plantedPackage}
	for _, p := range plants {
		if sources[p.file] == "" {
			text, err := os.ReadFile(filepath.Join(testenv.Root(), p.file))
			must(t, err)
			sources[p.file] = strings.Replace(string(text), "import (", `import ("microloop/internal/planted"`, 1)
		}
		_, rest, found := strings.Cut(sources[p.file], "\nfunc "+p.function+"(")
		if !found {
			t.Fatalf("%s has no function %s", p.file, p.function)
		}
		parameters, _, _ := strings.Cut(rest, "{\n")
		head := "\nfunc " + p.function + "(" + parameters + "{\n"
		sources[p.file] = strings.Replace(sources[p.file], head, head+p.code+"\n", 1)
	}
	var overlay struct{ Replace map[string]string }
	overlay.Replace = map[string]string{}
	for path, text := range sources {
		overlay.Replace[path] = experimentFile(t, text)
	}
	encoded, err := json.Marshal(overlay)
	must(t, err)
	overlayFile := experimentFile(t, string(encoded))
	stdoutOf(t, "go", "build", "-C", testenv.Root(), "-overlay", overlayFile, "-o", bin,
		"./harness/cmd/microloop", "./harness/cmd/microloop-node")
}

// newRun returns a run of the programs with one of their faults, or with none.
func (bin faultyPrograms) newRun(t *testing.T, fault string, args ...string) *run {
	r := newRun(t, args...).from(string(bin))
	r.Env = append(r.Env, "PLANTED="+fault)
	return r
}
