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
	tablesDir  = "tables"
	// listName is that of the file which names what the last report wrote into one of those folders. What the
	// next report lacks would show stale numbers and is removed, while the user's own files in the folder stay.
	listName = ".written"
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
	figures, figuresErr := takeFolder(root, figuresDir, files)
	tables, tablesErr := takeFolder(root, tablesDir, files)
	if err := errors.Join(figuresErr, tablesErr); err != nil {
		return err
	}
	if err := checkNotTheUsers(root, tablesDir, tables, files); err != nil {
		return err
	}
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
	// The lists are moved before their folders' files, so a report that is killed leaves none that they do not name.
	for _, name := range names {
		if err := root.Rename(name+suffix, name); err != nil {
			return err
		}
	}
	return removeStale(root, slices.Concat(figures, tables), files)
}

// takeFolder adds a folder's list to the files, and returns the paths that the last report wrote there.
func takeFolder(root *os.Root, folder string, files map[string][]byte) (earlier []string, err error) {
	if err := root.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	listPath := path.Join(folder, listName)
	listed, err := root.ReadFile(listPath)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for name := range strings.FieldsSeq(string(listed)) {
		if written := path.Join(folder, name); path.Dir(written) == folder {
			earlier = append(earlier, written)
		}
	}
	var list []byte
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if path.Dir(name) == folder {
			list = append(list, path.Base(name)+"\n"...)
		}
	}
	files[listPath] = list
	return earlier, nil
}

// checkNotTheUsers refuses to replace a file that no report wrote, in a folder that a paper is likely to have too.
func checkNotTheUsers(root *os.Root, folder string, earlier []string, files map[string][]byte) error {
	for name := range files {
		if path.Dir(name) != folder || path.Base(name) == listName {
			continue
		}
		if _, err := root.Lstat(name); err == nil && !slices.Contains(earlier, name) {
			return fmt.Errorf("no report wrote %s, which would be overwritten; move it away", name)
		}
	}
	return nil
}

func removeStale(root *os.Root, earlier []string, files map[string][]byte) error {
	for _, name := range earlier {
		if _, current := files[name]; current {
			continue
		}
		if err := root.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
