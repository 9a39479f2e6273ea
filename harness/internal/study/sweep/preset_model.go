package sweep

import (
	"maps"
	"slices"

	"microloop/internal/suggest"
	"microloop/internal/timing"
)

// PresetModel returns the timing of a network whose routers all have one preset.
func PresetModel(name string) (timing.Model, error) {
	if err := suggest.OneOf("--preset", name, slices.Sorted(maps.Keys(presets))...); err != nil {
		return timing.Model{}, err
	}
	p, err := resolve(keys{presetKey: name}, nil)
	return timing.Model{All: p.ranges, Policy: p.policy, Prefixes: timing.Default().Prefixes}, err
}
