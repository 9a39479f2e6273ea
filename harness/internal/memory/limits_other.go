//go:build !linux

package memory

func resourceLimits() []Cap { return nil }
