package docker

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/docker/docker/api/types"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/events"
	"github.com/docker/docker/client"
	"github.com/docker/docker/pkg/stdcopy"

	"microloop/harness/internal/lab/fabric"
	"microloop/harness/internal/lab/remote"
	"microloop/harness/internal/lab/visit"
	"microloop/internal/bug"
	"microloop/internal/control"
	"microloop/internal/spf"
)

const (
	// StartingAtOnce is how many containers start in parallel; more only queue in the engine.
	StartingAtOnce = 4
	// fabricShares weighs the fabric as 64 routers, since it does a part of the work of all.
	fabricShares = 64 * 1024
	// requestLimit bounds one request to the engine.
	requestLimit = 2 * time.Minute
	// killedStatus is the exit status of a container that SIGKILL has ended.
	killedStatus = 128 + 9
)

// containers is a lab in Docker.
type containers struct {
	engine *Engine
	layout remote.Layout
	id     string
	// Every container runs the entry point. Those of a daemon have its image, and the others the node's.
	image        string
	daemonImages map[*control.Install]string
	// toolsImage is the user's with the node in it, or is empty.
	toolsImage string
	entrypoint []string
	janitor    *janitor

	fabricID string
	stream   types.HijackedResponse
	stdout   *io.PipeReader
	stderr   remote.Tail
}

// Start starts a lab's fabric.
func Start(ctx context.Context, node string, layout remote.Layout) (_ remote.Process, err error) {
	e, err := Connect(ctx)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			e.Close()
		}
	}()
	im, err := e.Pack(node)
	if err != nil {
		return nil, err
	}
	c := &containers{engine: e, layout: layout, id: strings.ToLower(rand.Text()[:10]), entrypoint: im.Entrypoint}
	if c.image, err = e.provide(ctx, im, ""); err != nil {
		return nil, err
	}
	if c.daemonImages, err = e.provideDaemons(ctx, node, layout.Daemons); err != nil {
		return nil, err
	}
	if layout.Open != nil && layout.Open.Image != "" {
		if c.toolsImage, err = e.provide(ctx, im, layout.Open.Image); err != nil {
			return nil, err
		}
	}
	c.janitor = hireJanitor(node, c.id)
	if err := bug.Try(func() error { return c.startFabric(ctx) }); err != nil {
		return nil, errors.Join(fmt.Errorf("starting the fabric's container: %w", err), c.Stop())
	}
	return c, nil
}

// describe returns a container that has no network, no privilege beyond its own packets, and is
// removed when it ends.
func (c *containers) describe(role string, args ...string) (*container.Config, *container.HostConfig) {
	config := &container.Config{
		Image:      c.image,
		Entrypoint: c.entrypoint,
		Cmd:        args,
		User:       "0:0",
		Labels:     map[string]string{Label: role, labLabel: c.id},
	}
	return config, &container.HostConfig{
		NetworkMode:    "none",
		AutoRemove:     true,
		ReadonlyRootfs: true,
		Init:           new(false),
		CapDrop:        []string{"ALL"},
		CapAdd:         []string{"NET_ADMIN", "NET_RAW"},
		SecurityOpt:    []string{"no-new-privileges"},
		LogConfig:      container.LogConfig{Type: "none"},
	}
}

func (c *containers) create(
	ctx context.Context, name string, config *container.Config, host *container.HostConfig,
) (string, error) {
	if ctx.Err() != nil {
		return "", context.Cause(ctx)
	}
	// If this were cancelled, the engine could still make the container after the clean-up.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), requestLimit)
	defer cancel()
	created, err := c.engine.ContainerCreate(ctx, config, host, nil, nil, c.nameOf(name))
	return created.ID, err
}

func (c *containers) nameOf(part string) string { return "microloop-" + c.id + "-" + part }

func (c *containers) start(ctx context.Context, id string) error {
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	return c.engine.ContainerStart(ctx, id, container.StartOptions{})
}

// startFabric starts the fabric with IPv6 switched off. An engine whose kernel has no IPv6 refuses those
// settings, so after a refusal it tries without them. If that fails too, they were not the cause.
func (c *containers) startFabric(ctx context.Context) error {
	first := c.startFabricWith(ctx, fabricRole, control.FabricSysctls)
	if first == nil {
		return nil
	}
	unanswered := client.IsErrConnectionFailed(first) || errors.Is(first, context.DeadlineExceeded)
	if unanswered {
		return first
	}
	c.closeStream()
	if err := c.startFabricWith(ctx, fabricRole+"-ipv4", nil); err != nil {
		return first
	}
	return nil
}

func (c *containers) startFabricWith(ctx context.Context, name string, sysctls map[string]string) (err error) {
	config, host := c.describe(fabricRole, "fabric", "docker")
	host.Sysctls = sysctls
	host.CPUShares = fabricShares
	// The fabric ends when its input closes, and the routers, in its PID namespace, with it.
	config.OpenStdin = true
	config.StdinOnce = true
	config.AttachStdin = true
	config.AttachStdout = true
	config.AttachStderr = true
	if c.fabricID, err = c.create(ctx, name, config, host); err != nil {
		return err
	}
	streams := container.AttachOptions{Stream: true, Stdin: true, Stdout: true, Stderr: true}
	c.stream, err = c.engine.ContainerAttach(ctx, c.fabricID, streams)
	if err != nil {
		// Podman prepares a container when it is attached to, and gives the reason for a failure only at a start.
		return cmp.Or(c.start(ctx, c.fabricID), err)
	}
	var output *io.PipeWriter
	c.stdout, output = io.Pipe()
	multiplexed := c.stream.Reader // A second attempt replaces c.stream.
	bug.Go(func() error {
		if _, err := stdcopy.StdCopy(output, &c.stderr, multiplexed); err != nil {
			return err
		}
		return output.Close()
	}, func(err error) { output.CloseWithError(err) })
	return c.start(ctx, c.fabricID)
}

func (c *containers) Read(b []byte) (int, error)  { return c.stdout.Read(b) }
func (c *containers) Write(b []byte) (int, error) { return c.stream.Conn.Write(b) }
func (c *containers) Spawns() bool                { return false }

func (c *containers) StartRouters(ctx context.Context, sysctls []string) error {
	group, ctx := bug.WithContext(ctx)
	group.SetLimit(StartingAtOnce)
	for router := range c.layout.Wiring.AllRouters() {
		group.Go(func() error {
			if err := c.startRouter(ctx, router, sysctls); err != nil {
				return fmt.Errorf("starting the container of router %d: %w", router+1, err)
			}
			if c.layout.Open != nil {
				return c.startCompany(ctx, router, sysctls)
			}
			return nil
		})
	}
	return group.Wait()
}

func (c *containers) startRouter(ctx context.Context, router spf.Router, sysctls []string) error {
	number := strconv.Itoa(int(router))
	config, host := c.describe(routerRole, "router", "docker", number)
	config.Labels[routerLabel] = number
	daemon := c.layout.Daemons[router]
	config.Env = fabric.RouterEnvironment
	host.PidMode = container.PidMode("container:" + c.fabricID)
	host.Sysctls = only(control.Sysctls(router, daemon != nil && daemon.IPv6), sysctls)
	if c.layout.Open != nil {
		c.welcome(config, host)
		config.Hostname = visit.Hostname("router." + c.layout.Open.Names[router].Text)
	}
	if daemon != nil {
		c.makeRoom(daemon, config, host)
	}
	return c.launch(ctx, partAt(router, remote.InRouter), config, host)
}

// only returns those of some settings that the kernel has.
func only(settings map[string]string, known []string) map[string]string {
	settings = maps.Clone(settings)
	maps.DeleteFunc(settings, func(name, _ string) bool { return !slices.Contains(known, name) })
	return settings
}

func partAt(router spf.Router, place remote.Place) string {
	return fmt.Sprint(place, "-", int(router+1))
}

func (c *containers) launch(
	ctx context.Context, name string, config *container.Config, host *container.HostConfig,
) error {
	id, err := c.create(ctx, name, config, host)
	if err != nil {
		return err
	}
	return c.start(ctx, id)
}

func (c *containers) Postmortem() string {
	return "its container ended, or the engine closed its stream" + c.stderr.Quote()
}

// RouterPostmortem asks the engine's log of events, since the container itself is removed when it ends.
func (c *containers) RouterPostmortem(router spf.Router) string {
	ctx, cancel := context.WithTimeout(context.Background(), pingLimit)
	defer cancel()
	// The engine's filter is given only the lab, since Podman knows a death under another name than the
	// one that it reports.
	logged, failed := c.engine.Events(ctx, events.ListOptions{Since: "1", Filters: labelled(labLabel + "=" + c.id)})
	for {
		select {
		case event := <-logged:
			about := event.Actor.Attributes
			code, err := strconv.Atoi(cmp.Or(about["exitCode"], about["containerExitCode"]))
			died := event.Action == events.ActionDie && about[routerLabel] == strconv.Itoa(int(router))
			if err != nil || !died {
				continue
			}
			hint := ""
			if code == killedStatus {
				hint = fabric.KilledHint
			}
			return fmt.Sprintf(" with exit status %d%s%s", code, hint, c.stderr.Quote())
		case <-failed:
			return c.stderr.Quote()
		}
	}
}

func (c *containers) closeStream() {
	if c.stream.Conn != nil {
		c.stream.Close()
		c.stdout.Close()
	}
}

func (c *containers) Stop() error {
	c.closeStream()
	// The caller's context may be over already.
	err := c.engine.RemoveLab(context.Background(), c.id)
	c.janitor.dismiss(err == nil)
	c.engine.Close()
	if err != nil {
		return fmt.Errorf("removing the lab's containers: %w; `microloop clean` removes any that are left", err)
	}
	return nil
}
