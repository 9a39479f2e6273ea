package study

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/shirou/gopsutil/v4/cpu"
	"github.com/shirou/gopsutil/v4/host"

	"microloop/experiments"
	"microloop/harness/internal/trial"
)

// release is set by the linker: -X microloop/harness/internal/study.release=v1.2.3.
var release string

// Version names the program: by its release, or by the tag or commit that the Go toolchain stamped
// on it. Where neither pins down the source, a digest of the program tells one build from another.
var Version = sync.OnceValue(func() string {
	version := cmp.Or(release, stampedVersion(), "devel")
	if version == "devel" || strings.HasSuffix(version, "dirty") || build() != "" {
		version += programDigest()
	}
	return version
})

func stampedVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path == "microloop" && m.Replace == nil && strings.HasPrefix(m.Version, "v") {
				return m.Version
			}
		}
	}
	return ""
}

// build describes a program that has modes of its own, and is empty for any other.
func build() string {
	modes := trial.Modes().Foreigners()
	if modes == nil {
		return ""
	}
	module := "a module of unknown name"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Path != "" {
		module = strings.TrimSuffix(info.Main.Path+" "+info.Main.Version, " (devel)")
	}
	return module + " with " + strings.Join(modes, ", ")
}

func programDigest() string {
	path, _ := os.Executable() // without one, reading fails
	program, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer program.Close()
	digest := crc32.NewIEEE()
	if _, err := io.Copy(digest, program); err != nil {
		return ""
	}
	return fmt.Sprintf("-%08x", digest.Sum32())
}

// Host describes this program and machine. What the system will not tell stays empty.
func Host() experiments.Host {
	h := experiments.Host{Version: Version(), OS: runtime.GOOS, Arch: runtime.GOARCH, Cores: runtime.NumCPU()}
	h.Build = build()
	h.Kernel, _ = host.KernelVersion()
	if processors, _ := cpu.Info(); len(processors) > 0 {
		h.CPU = processors[0].ModelName
	}
	return h
}
