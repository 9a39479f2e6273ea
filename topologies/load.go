package topologies

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"microloop/internal/suggest"
	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/formats"
	"microloop/topologies/internal/generator"
	"microloop/topologies/internal/table"
)

//go:embed builtin/*.yaml
var builtin embed.FS

// Builtin lists the names of the networks that need no file.
func Builtin() []string { return []string{"abilene", "lisf-six", "ofib-square"} }

// Load returns a built-in network, a generated one such as "random:routers=20,links=42", or the one
// in a file, which is standard input if it is "-". A file that is named like one of the others is reached as ./NAME.
func Load(nameOrPath string, opts Options) (*Topology, error) {
	if slices.Contains(Builtin(), nameOrPath) {
		data, err := builtin.ReadFile("builtin/" + nameOrPath + ".yaml")
		if err != nil {
			return nil, err
		}
		return Parse(nameOrPath, data, opts)
	}
	if generator.IsSpec(nameOrPath) {
		return finish(generator.Generate(nameOrPath, opts.forDraft()))
	}
	if nameOrPath == "-" {
		return finish(formats.Read("stdin", os.Stdin, opts.forDraft()))
	}
	path := nameOrPath
	if opts.Dir != "" && !filepath.IsAbs(path) {
		path = filepath.Join(opts.Dir, path)
	}
	file, err := open(path, opts)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, notFound(nameOrPath, path)
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	d, err := formats.Read(path, file, opts.forDraft())
	if err != nil {
		return nil, err
	}
	return finish(d, table.AddRocketfuelLatencies(d))
}

func open(path string, opts Options) (io.ReadCloser, error) {
	if opts.Convert != nil {
		if data, err := opts.Convert(path); data != nil || err != nil {
			return io.NopCloser(bytes.NewReader(data)), err
		}
	}
	return os.Open(path)
}

func notFound(name, path string) error {
	if kind, _, isLikeSpec := strings.Cut(name, ":"); isLikeSpec && !strings.ContainsAny(name, `/\`) {
		hint := suggest.Hint(kind, generator.Kinds())
		return fmt.Errorf("there is no file %q and no generator %q%s", path, kind, hint)
	}
	if strings.ContainsAny(name, `/\.`) {
		return fmt.Errorf("there is no topology file %q", path)
	}
	return fmt.Errorf("there is no file or built-in topology %q%s", name, suggest.Hint(name, Builtin()))
}

// Parse reads the content of a topology file, in any format that Load knows. File names it in messages.
func Parse(file string, data []byte, opts Options) (*Topology, error) {
	return finish(formats.Read(file, bytes.NewReader(data), opts.forDraft()))
}

// finish completes a draft, unless reading it has failed.
func finish(d *draft.Draft, err error) (*Topology, error) {
	if err != nil {
		return nil, err
	}
	links, err := d.Finish()
	if err != nil {
		return nil, err
	}
	t := &Topology{
		Name:        d.Name,
		Routers:     make([]Router, len(d.Routers)),
		Links:       make([]Link, len(links)),
		AllPrefixes: d.AllPrefixes,
		Protocol:    d.Protocol,
		Area:        d.Area,
		Family:      d.Family,
		MaxMetric:   d.MaxMetric,
		Warnings:    d.Warnings,
	}
	for i, r := range d.Routers {
		t.Routers[i] = Router{
			Name:       r.Name,
			Position:   (*Position)(r.Position),
			Prefixes:   r.Prefixes,
			ISISTag:    r.ISISTag,
			Overloaded: r.Overloaded,
			Border:     r.Border,
			Withdraws:  r.Withdraws,
		}
	}
	for _, drafted := range d.Destinations {
		dest := Destination{Name: drafted.Name, Also: drafted.Also}
		for _, origin := range drafted.Origins {
			dest.Origins = append(dest.Origins, Origin(origin))
		}
		t.Destinations = append(t.Destinations, dest)
	}
	for k, l := range links {
		t.Links[k] = Link(l)
	}
	return t, nil
}
