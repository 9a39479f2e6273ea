package experiments

import (
	"embed"
	"slices"
	"strings"

	"microloop/internal/yamlfile"
)

// builtin holds a file per experiment; adding a file adds an experiment.
//
//go:embed builtin/*.yaml
var builtin embed.FS

// Builtin lists the names of the experiments that need no file.
func Builtin() []string {
	entries, _ := builtin.ReadDir("builtin") // embedded, so it is there
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".yaml")
	}
	slices.Sort(names)
	return names
}

// BuiltinFile returns the file of a built-in experiment and its description, or nothing for any
// other name.
func BuiltinFile(name string) (text, description string) {
	data, _ := builtin.ReadFile("builtin/" + name + ".yaml")
	if root, err := yamlfile.Parse(name, string(data)); err == nil && root.Get("description") != nil {
		description = strings.TrimSpace(root.Get("description").Text)
	}
	return string(data), description
}

func loadBuiltin(name string, opts Options) (*Experiment, error) {
	text, _ := BuiltinFile(name)
	r := reader{opts: opts, builtin: true}
	return r.parse(name, []byte(text))
}
