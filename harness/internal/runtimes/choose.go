package runtimes

import (
	"context"
	"errors"
	"fmt"
	"os"

	"microloop/harness/internal/lab/docker"
	"microloop/harness/internal/lab/fabric"
	"microloop/harness/internal/lab/netns"
	"microloop/harness/internal/lab/remote"
	"microloop/internal/bug"
)

// The runtimes.
const (
	Docker = "docker"
	Netns  = "netns"
	Sim    = "sim"
)

// Choose checks that a runtime works here, and resolves auto to the first real one that does.
func Choose(ctx context.Context, opts Options) (string, error) {
	if opts.Runtime != "auto" {
		if err := available(ctx, opts.Runtime); err != nil {
			return "", fmt.Errorf("the runtime %s does not work here: %w", opts.Runtime, err)
		}
		return opts.Runtime, nil
	}
	noDocker := tryContainer(ctx)
	if noDocker == nil {
		return Docker, nil
	}
	if bug.In(noDocker) != nil {
		return "", noDocker
	}
	if noNetns := available(ctx, Netns); noNetns != nil {
		return "", fmt.Errorf("no real runtime works here; --runtime sim needs nothing\n  docker: %w\n  netns: %w",
			noDocker, noNetns)
	}
	opts.notice("docker does not work here: %v", noDocker)
	return Netns, nil
}

// tryContainer starts a fabric alone, since an engine that answers may still refuse a lab's containers.
func tryContainer(ctx context.Context) error {
	node, err := remote.FindNode()
	if err != nil {
		return err
	}
	process, err := docker.Start(ctx, node, remote.Layout{})
	if err != nil {
		return err
	}
	return checkFabric(ctx, process, func(err error) error { return err })
}

// checkFabric asks a fabric whether it could hold a lab, and ends it.
func checkFabric(ctx context.Context, process remote.Process, explain func(error) error) (err error) {
	s := remote.Attach(process)
	defer func() { err = errors.Join(err, s.Close()) }()
	_, err = s.Check(ctx, fabric.Needs{})
	if err == nil || bug.In(err) != nil {
		return err
	}
	return explain(err)
}

// available makes the checks that are quick. Starting a lab makes the rest.
func available(ctx context.Context, runtime string) error {
	if runtime == Sim {
		return nil
	}
	node, err := remote.FindNode()
	if err != nil {
		return err
	}
	if runtime == Docker {
		engine, err := docker.Connect(ctx)
		if err != nil {
			return err
		}
		_, err = engine.Pack(node)
		return errors.Join(err, engine.Close())
	}
	process, err := netns.Start(node)
	if err != nil {
		return err
	}
	return checkFabric(ctx, process, netns.Explain)
}

// Open starts a lab on a real runtime. Its routers are wired, and not yet configured.
func Open(ctx context.Context, opts Options, layout remote.Layout) (*remote.Lab, error) {
	node, err := remote.FindNode()
	if err != nil {
		return nil, err
	}
	for _, install := range layout.Daemons {
		if info, err := os.Stat(install.Root); install.Root != "" && (err != nil || !info.IsDir()) {
			return nil, fmt.Errorf("%s takes its programs from %s, and there is no such folder",
				install.Driver, install.Root)
		}
	}
	var process remote.Process
	if opts.Runtime == Docker {
		process, err = docker.Start(ctx, node, layout)
	} else {
		process, err = startInNetns(node, layout)
	}
	if err != nil {
		return nil, err
	}
	s := remote.Attach(process)
	s.Folder = opts.Folder
	if err := bug.Try(func() error { return s.Build(ctx, layout) }); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func startInNetns(node string, layout remote.Layout) (remote.Process, error) {
	for _, install := range layout.Daemons {
		if install.Image != "" {
			return nil, fmt.Errorf("%s takes its programs from the image %q, which needs --runtime docker",
				install.Driver, install.Image)
		}
		if install.FromHost() {
			if err := install.FindAll(); err != nil {
				return nil, err
			}
		}
	}
	return netns.Start(node)
}
