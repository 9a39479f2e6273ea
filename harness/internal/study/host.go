package study

import (
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/shirou/gopsutil/v4/cpu"
	"github.com/shirou/gopsutil/v4/host"

	"microloop/experiments"
)

// Version returns the version that the Go toolchain stamped on this module: a tag, or the time and
// hash of a commit.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		modules := append([]*debug.Module{&info.Main}, info.Deps...)
		i := slices.IndexFunc(modules, func(m *debug.Module) bool { return m.Path == "microloop" })
		if i >= 0 && strings.HasPrefix(modules[i].Version, "v") && modules[i].Replace == nil {
			return modules[i].Version
		}
	}
	return "devel"
}

// Host describes this program and machine. What the system will not tell stays empty.
func Host() experiments.Host {
	h := experiments.Host{Version: Version(), OS: runtime.GOOS, Arch: runtime.GOARCH, Cores: runtime.NumCPU()}
	h.Kernel, _ = host.KernelVersion()
	if processors, _ := cpu.Info(); len(processors) > 0 {
		h.CPU = processors[0].ModelName
	}
	return h
}
