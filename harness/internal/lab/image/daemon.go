package image

import (
	"bytes"
	"debug/elf"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"microloop/internal/control"
)

// AddDaemon adds a daemon's programs from the host or from its root folder. Another image has its own.
func (im *Image) AddDaemon(install *control.Install) (err error) {
	switch {
	case install.Image != "":
		return nil
	case install.Root != "":
		err = im.addTree(install.Root)
	default:
		if err := install.FindAll(); err != nil {
			return fmt.Errorf("%w; or name an image", err)
		}
		err = (&packer{Image: im}).pack(install)
	}
	if err != nil {
		return fmt.Errorf("packing %s: %w", install.Driver, err)
	}
	for _, file := range install.SystemFiles {
		im.Files[file.Path] = []byte(file.Text)
		delete(im.Links, file.Path)
	}
	return nil
}

// packer copies files of the host to the same places in an image.
type packer struct {
	*Image
	// loader is that of the programs so far. A library names none of its own.
	loader string
}

// libraryCache tells the loader of libraries outside its usual folders.
const libraryCache = "/etc/ld.so.cache"

func (p *packer) pack(install *control.Install) (err error) {
	// A daemon's client may look for its socket under the older name.
	p.Links["/var/run"] = control.RunFolder
	for _, program := range install.Programs {
		// One that is missing is optional.
		if path, missing := install.Find(program.Name); missing == nil {
			err = errors.Join(err, p.addWithNeeds(path))
		}
	}
	for _, pattern := range append([]string{libraryCache}, install.Also...) {
		matches, _ := filepath.Glob(pattern) // the driver's reader has checked it
		for _, path := range matches {
			err = errors.Join(err, p.addAll(path))
		}
	}
	if library := control.FindFaketime(); library != "" && install.Faketime {
		err = errors.Join(err, p.addWithNeeds(library), p.Add(control.PackedFaketime, library))
	}
	return err
}

// addAll adds a file, or all that a folder holds.
func (p *packer) addAll(path string) error {
	entries, err := os.ReadDir(path)
	if err != nil {
		return p.addWithNeeds(path)
	}
	for _, entry := range entries {
		err = errors.Join(err, p.addAll(filepath.Join(path, entry.Name())))
	}
	return err
}

// addWithNeeds adds a file, with the libraries or the interpreter that it runs with.
func (p *packer) addWithNeeds(path string) error {
	content, err := p.addWithLinks(path)
	if err != nil {
		return err
	}
	if script, isScript := bytes.CutPrefix(content, []byte("#!")); isScript {
		line, _, _ := bytes.Cut(script, []byte("\n"))
		interpreter, _, _ := strings.Cut(strings.TrimSpace(string(line)), " ")
		return p.addWithNeeds(interpreter)
	}
	if !bytes.HasPrefix(content, []byte(elf.ELFMAG)) {
		return nil
	}
	libraries, err := p.librariesOf(path)
	for _, library := range libraries {
		_, addErr := p.addWithLinks(library)
		err = errors.Join(err, addErr)
	}
	return err
}

func (p *packer) librariesOf(path string) ([]string, error) {
	_, libraries, err := Inspect(path)
	switch {
	case err != nil:
		return nil, err
	case libraries != nil:
		p.loader = libraries[0]
		return libraries, nil
	case p.loader != "" && strings.Contains(filepath.Base(path), ".so"):
		return Libraries(p.loader, path)
	}
	return nil, nil
}

// addWithLinks adds a file where it really is, and every symbolic link on the way to it. Programs look for a
// file under any of its names: libpam is found under /lib, and looks for its modules under /usr/lib.
func (p *packer) addWithLinks(path string) (content []byte, err error) {
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	reached := "/"
	for rest := strings.Split(path, "/"); len(rest) > 0; {
		next := filepath.Join(reached, rest[0])
		rest = rest[1:]
		target, notLink := os.Readlink(next)
		if notLink != nil {
			reached = next
			continue
		}
		p.Links[next] = target
		rest = append(strings.Split(target, "/"), rest...)
		if filepath.IsAbs(target) {
			reached = "/"
		}
	}
	err = p.Add(reached, reached)
	return p.Files[reached], err
}
