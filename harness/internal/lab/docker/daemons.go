package docker

import (
	"context"
	"fmt"

	"github.com/docker/docker/api/types/container"

	"microloop/internal/control"
	"microloop/internal/spf"
)

// provideDaemons makes sure that the engine has an image for each, and returns their tags.
func (e *Engine) provideDaemons(
	ctx context.Context, node string, daemons map[spf.Router]*control.Install,
) (map[*control.Install]string, error) {
	tags := map[*control.Install]string{}
	for _, install := range daemons {
		if tags[install] != "" {
			continue
		}
		im, err := e.Pack(node)
		if err != nil {
			return nil, err
		}
		if err := im.AddDaemon(install); err != nil {
			return nil, err
		}
		if tags[install], err = e.provide(ctx, im, install.Image); err != nil {
			return nil, fmt.Errorf("%s: %w", install.Driver, err)
		}
	}
	return tags, nil
}

// makeRoom gives a router's container what its daemon needs.
func (c *containers) makeRoom(install *control.Install, config *container.Config, host *container.HostConfig) {
	config.Image = c.daemonImages[install]
	if install.Image != "" {
		// Ours have no check to switch off, and Podman would set a timer for this one.
		config.Healthcheck = &container.HealthConfig{Test: []string{"NONE"}}
	}
	host.CapAdd = append(host.CapAdd, install.Capabilities...)
	// A daemon may give up root, and must still be ended and traced.
	host.CapAdd = append(host.CapAdd, "KILL")
	if c.layout.Stepped {
		host.CapAdd = append(host.CapAdd, "SYS_PTRACE")
	}
	if host.Tmpfs == nil {
		host.Tmpfs = map[string]string{}
	}
	for _, folder := range install.Folders {
		host.Tmpfs[folder] = "mode=1777"
	}
}
