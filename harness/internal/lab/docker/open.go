package docker

import (
	"cmp"
	"context"
	"fmt"
	"strconv"

	"github.com/docker/docker/api/types/container"

	"microloop/harness/internal/lab/fabric"
	"microloop/harness/internal/lab/remote"
	"microloop/harness/internal/lab/visit"
	"microloop/internal/control"
	"microloop/internal/spf"
)

// welcome gives a container of a lab that stays up the user's tools, the lab's names, and room to write.
func (c *containers) welcome(config *container.Config, host *container.HostConfig) {
	config.Image = cmp.Or(c.toolsImage, c.image)
	if c.toolsImage != "" {
		config.Healthcheck = &container.HealthConfig{Test: []string{"NONE"}}
	}
	host.PidMode = container.PidMode("container:" + c.fabricID)
	host.Tmpfs = map[string]string{"/tmp": "mode=1777,exec", control.RunFolder: "mode=1777"}
	for _, name := range c.layout.Open.Names {
		host.ExtraHosts = append(host.ExtraHosts, name.Text+":"+name.Address.String())
	}
}

// startCompany starts a router's host. A daemon's router has only the daemon's files, so the user's tools get a
// container of their own in its network.
func (c *containers) startCompany(ctx context.Context, router spf.Router, sysctls []string) error {
	config, host := c.describe(string(remote.InHost), "host", "docker", strconv.Itoa(int(router)))
	config.Env = fabric.RouterEnvironment
	config.Hostname = visit.Hostname(c.layout.Open.Names[router].Text)
	host.Sysctls = only(control.HostSysctls, sysctls)
	c.welcome(config, host)
	if err := c.launch(ctx, partAt(router, remote.InHost), config, host); err != nil {
		return fmt.Errorf("starting the container of host %d: %w", router+1, err)
	}
	if !c.hasToolsApart(router) {
		return nil
	}
	config, host = c.describe(string(remote.AmongTools), visit.IdleRole)
	c.welcome(config, host)
	// The names come with the network.
	host.ExtraHosts = nil
	host.NetworkMode = container.NetworkMode("container:" + c.nameOf(partAt(router, remote.InRouter)))
	if err := c.launch(ctx, partAt(router, remote.AmongTools), config, host); err != nil {
		return fmt.Errorf("starting the container with the tools of router %d: %w", router+1, err)
	}
	return nil
}

func (c *containers) hasToolsApart(router spf.Router) bool {
	return c.toolsImage != "" && c.layout.Daemons[router] != nil
}

func (c *containers) Container(router spf.Router, place remote.Place) (name string, node []string) {
	if place == remote.AmongTools && !c.hasToolsApart(router) {
		place = remote.InRouter
	}
	return c.nameOf(partAt(router, place)), c.entrypoint
}
