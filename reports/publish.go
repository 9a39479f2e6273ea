package reports

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
)

const (
	figuresDir = "figures"
	// figureList names the figures of the last report. Those that the next one lacks would show
	// stale numbers and are removed, while the user's own files in the folder stay.
	figureList = figuresDir + "/.written"
)

// publish writes every file under a temporary name, and only then moves them into place.
func publish(dir string, files map[string][]byte) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("cannot write the report: %w", err)
	}
	root, err := os.OpenRoot(dir)
	if err == nil {
		defer root.Close()
		err = replaceFiles(root, files)
	}
	if err != nil {
		return fmt.Errorf("cannot write the report into %s: %w", dir, err)
	}
	return nil
}

func replaceFiles(root *os.Root, files map[string][]byte) error {
	if err := root.MkdirAll(figuresDir, 0o777); err != nil {
		return err
	}
	earlier, err := root.ReadFile(figureList)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	files[figureList] = listFigures(files)
	names := slices.Sorted(maps.Keys(files))

	suffix := ".tmp-" + rand.Text()
	defer func() {
		for _, name := range names {
			_ = root.Remove(name + suffix) // It is gone already unless something failed.
		}
	}()
	for _, name := range names {
		if info, err := root.Lstat(name); err == nil && info.IsDir() {
			return fmt.Errorf("%s is a folder", name)
		}
		if err := root.WriteFile(name+suffix, files[name], 0o666); err != nil {
			return err
		}
	}
	for _, name := range names {
		if err := root.Rename(name+suffix, name); err != nil {
			return err
		}
	}
	return removeStale(root, strings.Fields(string(earlier)), files)
}

func listFigures(files map[string][]byte) []byte {
	var list []byte
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if path.Dir(name) == figuresDir {
			list = append(list, path.Base(name)+"\n"...)
		}
	}
	return list
}

func removeStale(root *os.Root, earlier []string, files map[string][]byte) error {
	for _, name := range earlier {
		stale := path.Join(figuresDir, name)
		if _, current := files[stale]; current || path.Dir(stale) != figuresDir {
			continue
		}
		if err := root.Remove(stale); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
