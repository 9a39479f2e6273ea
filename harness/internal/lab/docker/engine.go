// Package docker runs a lab as one container per router, and one for the fabric.
package docker

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"time"

	"github.com/docker/docker/api/types/build"
	imagetypes "github.com/docker/docker/api/types/image"
	"github.com/docker/docker/client"

	"microloop/harness/internal/lab/image"
)

// Label marks all that is ours. Its value is the role of a container, or imageRole.
const Label = "microloop"

const (
	// labLabel has the identifier of the lab that a container belongs to.
	labLabel = "microloop.lab"
	// routerLabel has the number of a container's router.
	routerLabel = "microloop.router"
	fabricRole  = "fabric"
	routerRole  = "router"
	imageRole   = "node"

	pingLimit = 10 * time.Second
)

// Engine is a Docker engine that answers.
type Engine struct {
	*client.Client
	version, arch string
}

// Connect reaches the engine that the docker command would.
func Connect(ctx context.Context) (*Engine, error) {
	at, err := findEndpoint()
	if err != nil {
		return nil, fmt.Errorf("the settings for Docker are wrong: %w", err)
	}
	c, err := client.NewClientWithOpts(append(at.options, client.WithAPIVersionNegotiation())...)
	if err != nil {
		return nil, fmt.Errorf("the settings for Docker are wrong: %w", err)
	}
	ctx, cancel := context.WithTimeout(ctx, pingLimit)
	defer cancel()
	version, err := c.ServerVersion(ctx)
	switch {
	case err != nil:
		err = explainNoAnswer(err, at)
	case version.Os != "linux":
		err = fmt.Errorf("the Docker engine runs %s containers; switch it to Linux containers", version.Os)
	default:
		return &Engine{Client: c, version: version.Version, arch: version.Arch}, nil
	}
	return nil, errors.Join(err, c.Close())
}

// Memory returns how many octets the engine's machine has.
func Memory(ctx context.Context) (total int64, known bool) {
	engine, err := Connect(ctx)
	if err != nil {
		return 0, false
	}
	defer engine.Close()
	info, err := engine.Info(ctx)
	return info.MemTotal, err == nil && info.MemTotal > 0
}

// Explain adds to a lab's failure that the engine has died, if it has. That can show in any request.
func Explain(ctx context.Context, failure error) error {
	engine, err := Connect(ctx)
	if err == nil {
		engine.Close()
	}
	if err == nil || ctx.Err() != nil {
		return failure
	}
	const gone = "the Docker engine no longer answers; once it is back, `microloop clean` removes what is left"
	return fmt.Errorf("%s\n%w", gone, failure)
}

// explainNoAnswer adds what to do to the failure of the first request to an engine.
func explainNoAnswer(err error, at endpoint) error {
	other := otherRuntime(runtime.GOOS)
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("this user may not use the Docker socket at %s (%w); join the group that owns it, or use %s",
			at.name, err, other)
	}
	const advice = "start one, choose another with `docker context use` or DOCKER_HOST"
	return fmt.Errorf("no Docker engine answers at %s (%w); %s, or use %s", at.name, err, advice, other)
}

func (e *Engine) String() string { return "Docker Engine " + e.version }

// Pack returns the image of the node binary, if the engine can run it.
func (e *Engine) Pack(node string) (*image.Image, error) {
	im, err := image.Node(node)
	if err != nil {
		return nil, err
	}
	if im.Arch != "" && im.Arch != e.arch {
		return nil, fmt.Errorf("%s is built for %s and the Docker engine runs on %s; build it with GOARCH=%[3]s",
			node, im.Arch, e.arch)
	}
	return im, nil
}

// provide makes sure that the engine has an image of the files, on top of base unless that is empty.
func (e *Engine) provide(ctx context.Context, im *image.Image, base string) (tag string, err error) {
	const label = Label + "=" + imageRole
	if base != "" {
		found, err := e.ImageInspect(ctx, base)
		if err != nil {
			return "", fmt.Errorf("the image %q is not on this engine (%w); pull or build it first", base, err)
		}
		im.BaseOn(found.ID, label)
	}
	tag = im.Tag()
	if _, err := e.ImageInspect(ctx, tag); err == nil {
		return tag, nil
	}
	archive := im.Tar()
	defer archive.Close()
	var progress io.ReadCloser
	if base == "" {
		// Unlike a build, an import needs no container that a kill could leave behind.
		progress, err = e.ImageImport(ctx, imagetypes.ImportSource{Source: archive, SourceName: "-"}, tag,
			imagetypes.ImportOptions{Changes: []string{"LABEL " + label}})
	} else {
		var response build.ImageBuildResponse
		options := build.ImageBuildOptions{Tags: []string{tag}, Remove: true, ForceRemove: true}
		response, err = e.ImageBuild(ctx, archive, options)
		progress = response.Body
	}
	if err == nil {
		err = awaitProgress(progress)
	}
	if err != nil {
		return "", fmt.Errorf("making the image %s: %w", tag, err)
	}
	return tag, nil
}

// progressMessage is what matters of one of the messages that the engine streams as it makes an image.
type progressMessage struct {
	ErrorDetail *struct {
		Code    int    `json:"code"`
		Message string `json:"message"`
	} `json:"errorDetail"`
	// Error is the older place of the message, which engines may leave out.
	Error string `json:"error"`
}

// failure returns the error that a message reports, or nil.
func (m progressMessage) failure() error {
	if m.ErrorDetail != nil {
		unexplained := fmt.Sprintf("the engine reports an error with the code %d and no message", m.ErrorDetail.Code)
		return errors.New(cmp.Or(m.ErrorDetail.Message, m.Error, unexplained))
	}
	if m.Error != "" {
		return errors.New(m.Error)
	}
	return nil
}

// awaitProgress reads the engine's messages until they end or one reports an error.
func awaitProgress(progress io.ReadCloser) error {
	defer progress.Close()
	decoder := json.NewDecoder(progress)
	for {
		var message progressMessage
		err := decoder.Decode(&message)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := message.failure(); err != nil {
			return err
		}
	}
}
