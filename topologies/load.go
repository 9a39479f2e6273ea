package topologies

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"microloop/internal/suggest"
	"microloop/internal/textfile"
)

//go:embed builtin/*.yaml
var builtin embed.FS

// Builtin lists the names of the networks that need no file.
func Builtin() []string { return []string{"abilene", "lisf-six", "ofib-square"} }

// Load returns a built-in network, a generated one such as "random:routers=20,links=42", or the one
// in a file. A file that is named like one of the others is reached as ./NAME.
func Load(nameOrPath string, opts Options) (*Topology, error) {
	if slices.Contains(Builtin(), nameOrPath) {
		data, err := builtin.ReadFile("builtin/" + nameOrPath + ".yaml")
		if err != nil {
			return nil, err
		}
		return Parse(nameOrPath, data, opts)
	}
	if isSpec(nameOrPath) {
		return generate(nameOrPath, opts)
	}
	path := nameOrPath
	if opts.Dir != "" && !filepath.IsAbs(path) {
		path = filepath.Join(opts.Dir, path)
	}
	data, err := readFile(path, opts)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, notFound(nameOrPath, path)
	} else if err != nil {
		return nil, err
	}
	d, err := read(path, data, opts)
	if err == nil && filepath.Base(path) == rocketfuelWeights {
		err = d.addRocketfuelLatencies()
	}
	if err != nil {
		return nil, err
	}
	return d.finish()
}

func readFile(path string, opts Options) ([]byte, error) {
	if opts.Convert != nil {
		if data, err := opts.Convert(path); data != nil || err != nil {
			return data, err
		}
	}
	return textfile.ReadBytes(path)
}

func notFound(name, path string) error {
	if kind, _, isLikeSpec := strings.Cut(name, ":"); isLikeSpec && !strings.ContainsAny(name, `/\`) {
		return fmt.Errorf("there is no file %q and no generator %q%s", path, kind, suggest.Hint(kind, generatorNames()))
	}
	if strings.ContainsAny(name, `/\.`) {
		return fmt.Errorf("there is no topology file %q", path)
	}
	return fmt.Errorf("there is no file or built-in topology %q%s", name, suggest.Hint(name, Builtin()))
}

// Parse reads the content of a topology file, in any format that Load knows. File names it in messages.
func Parse(file string, data []byte, opts Options) (*Topology, error) {
	d, err := read(file, data, opts)
	if err != nil {
		return nil, err
	}
	return d.finish()
}

func read(file string, data []byte, opts Options) (*draft, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	text, err := textfile.Decode(file, data, opts.Notice)
	if err != nil {
		return nil, err
	}
	d := newDraft(file, opts)
	d.nameAfter(strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)))
	return d, d.readAny(text)
}
