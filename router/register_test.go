package router

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"microloop/router/mode"
)

func TestAnUnsoundDefinitionIsRefusedWithItsCause(t *testing.T) {
	for cause, spoil := range map[string]func(*mode.Definition){
		`its name "ofib" is taken`:          func(d *mode.Definition) { d.Name = "ofib" },
		`its name "My mode" must begin`:     func(d *mode.Definition) { d.Name = "My mode" },
		"is a driver's":                     func(d *mode.Definition) { d.Name = "my-increments" },
		"no function New":                   func(d *mode.Definition) { d.New = nil },
		`the message "lsp" is taken`:        func(d *mode.Definition) { d.Messages = []string{"lsp"} },
		`the counter "n" is taken`:          func(d *mode.Definition) { d.Counters = []string{"n", "n"} },
		`the parameter "step" is taken`:     func(d *mode.Definition) { d.Parameters[0] = mode.Time("step", 0) },
		`the parameter "prefixes" is taken`: func(d *mode.Definition) { d.Parameters[0] = mode.Number("prefixes", 1) },
		"negative or too large":             func(d *mode.Definition) { d.Parameters[0] = mode.Time("t", time.Hour) },
		"needs both After and No": func(d *mode.Definition) {
			d.Guarantee = []mode.Promise{{No: mode.Loops}}
		},
	} {
		d := mode.Definition{
			Name:       "mine",
			New:        func(r mode.Router) mode.Mode { return mode.Plain{Router: r} },
			Parameters: []mode.Parameter{mode.Time("wait", time.Second)},
		}
		spoil(&d)
		assert.ErrorContains(t, register(d), cause)
	}
	assert.NotContains(t, Modes(), "mine")
}
