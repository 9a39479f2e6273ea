//go:build !linux

package node

import "errors"

func run([]string) error { return errors.New("routers run on Linux only; build this with GOOS=linux") }
