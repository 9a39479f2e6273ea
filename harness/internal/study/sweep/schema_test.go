package sweep_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"microloop/experiments"
	"microloop/harness/internal/study/sweep"
	"microloop/internal/testenv"
	"microloop/internal/timing"
)

var update = flag.Bool("update", false, "write docs/schemas/results.schema.json from the Go types")

func schemaPath(name string) string {
	return filepath.Join(testenv.Root(), "docs", "schemas", name+".schema.json")
}

func validate(name string, yamlOrJSON []byte) error {
	schema := must(jsonschema.NewCompiler().Compile(schemaPath(name)))
	return schema.Validate(must(jsonschema.UnmarshalJSON(bytes.NewReader(must(yaml.YAMLToJSON(yamlOrJSON))))))
}

func TestSchemasAcceptTheRealFiles(t *testing.T) {
	const networks = experimentsDir + "../topologies/"
	for name, paths := range map[string][]string{
		"experiment": append(must(filepath.Glob(experimentsDir+"builtin/*.yaml")), everyKey),
		"topology":   append(must(filepath.Glob(networks+"builtin/*.yaml")), networks+"testdata/every-key.yaml"),
	} {
		if len(paths) < 3 {
			t.Errorf("only %d files to try the %s schema on", len(paths), name)
		}
		for _, path := range paths {
			if err := validate(name, must(os.ReadFile(path))); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
	resolved := must(sweep.Expand(must(experiments.Load(everyKey, experiments.Options{})))).Experiment
	if err := validate("experiment", must(json.Marshal(resolved))); err != nil {
		t.Error(err)
	}
}

func TestSchemasRefuseWrongFiles(t *testing.T) {
	for _, wrong := range [][2]string{
		{"experiment", "mode: [plain]"},
		{"experiment", "timing: {spf: 20}"},
		{"experiment", "timing: {sfp: 20ms}"},
		{"experiment", "expect: [{every: a, some: b}]"},
		{"experiment", "topology: {links: [{from: A}]}"},
		{"experiment", "daemons: [{name: mine}]"},
		{"experiment", "daemons: [{name: mine, text: a, trusted: true}]"},
		{"experiment", "mix: [A]"},
		{"experiment", "mix: {frr-isis: []}"},
		{"topology", "links: [{from: A, to: B, metric: 0}]"},
		{"topology", "links: [{from: A, to: B, delay: 2}]"},
		{"results", "{format: 1, experiment: {}, host: {}, trials: [{loop_ms: none}]}"},
	} {
		if validate(wrong[0], []byte(wrong[1])) == nil {
			t.Errorf("the %s schema accepts %s", wrong[0], wrong[1])
		}
	}
}

// schema is the part of JSON Schema that these tests read and write.
type schema struct {
	Dialect    string             `json:"$schema,omitempty"`
	Title      string             `json:"title,omitempty"`
	Ref        string             `json:"$ref,omitempty"`
	Type       json.RawMessage    `json:"type,omitempty"`
	Const      int                `json:"const,omitempty"`
	Enum       []string           `json:"enum,omitempty"`
	Required   []string           `json:"required,omitempty"`
	Properties map[string]*schema `json:"properties,omitempty"`
	Values     json.RawMessage    `json:"additionalProperties,omitempty"`
	Items      *schema            `json:"items,omitempty"`
	Defs       map[string]*schema `json:"$defs,omitempty"`
}

func TestExperimentSchemaHasEveryKeyAndChoice(t *testing.T) {
	var published schema
	var written map[string]json.RawMessage
	if err := json.Unmarshal(must(os.ReadFile(schemaPath("experiment"))), &published); err != nil {
		t.Fatal(err)
	}
	e := must(experiments.Load(everyKey, experiments.Options{}))
	if err := json.Unmarshal(must(json.Marshal(e)), &written); err != nil {
		t.Fatal(err)
	}
	for _, lists := range [][2][]string{
		{slices.Sorted(maps.Keys(published.Properties)), slices.Sorted(maps.Keys(written))},
		{published.Defs["timeKey"].Enum, timing.Names},
		{published.Properties["runtime"].Enum, sweep.Runtimes},
		{published.Defs["repair"].Enum, sweep.Protections},
		{published.Defs["backoff"].Enum, timing.Schemes},
		{published.Properties["abandon"].Enum, sweep.Abandonments},
		{published.Properties["clock"].Enum, sweep.Clocks},
		{published.Properties["start"].Enum, sweep.Starts},
		{published.Properties["captures"].Enum, sweep.Captures},
	} {
		if !slices.Equal(lists[0], lists[1]) {
			t.Errorf("the schema has %q, and the code %q", lists[0], lists[1])
		}
	}
}

func TestResultsSchemaFollowsTheTypes(t *testing.T) {
	s := schemaOf(reflect.TypeFor[experiments.Results]())
	s.Dialect = "https://json-schema.org/draft/2020-12/schema"
	s.Title = "Microloop results"
	s.Properties["format"].Const = experiments.Format
	// Only what format 1 has always had is required, so that older results stay valid.
	s.Required = []string{"format", "experiment", "host", "trials"}
	s.Properties["trials"].Items.Required = []string{
		"index", "topology", "scenario", "mode", "runtime", "repeat", "valid", "problems", "fallback",
		"convergence_ms", "loop_ms", "loops", "disruption_ms", "packets", "capture",
	}
	want := append(must(json.MarshalIndent(s, "", "  ")), '\n')
	if *update {
		if err := os.WriteFile(schemaPath("results"), want, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if !bytes.Equal(must(os.ReadFile(schemaPath("results"))), want) {
		t.Error("the results schema is stale; run `go test ./harness/internal/study/sweep -run Schema -update`")
	}
}

func TestResultsSchemaTakesANumberOrNullForWhatMayBeUnmeasured(t *testing.T) {
	const results = `{format: 1, experiment: {}, host: {}, trials: [{
  index: 0, topology: t, scenario: s, mode: m, runtime: sim, repeat: 0, valid: true, problems: [], fallback: "",
  convergence_ms: 0, loop_ms: 0, loops: [], disruption_ms: 0, capture: "", packets: {outage_ms: VALUE}}]}`
	for value, accepted := range map[string]bool{"1.5": true, "null": true, "{Value: 1}": false} {
		if err := validate("results", []byte(strings.Replace(results, "VALUE", value, 1))); (err == nil) != accepted {
			t.Errorf("%s: %v", value, err)
		}
	}
}

func schemaOf(t reflect.Type) *schema {
	if t == reflect.TypeFor[experiments.Experiment]() {
		return &schema{Ref: "experiment.schema.json"}
	}
	if t == reflect.TypeFor[experiments.Optional]() {
		return &schema{Type: json.RawMessage(`["number","null"]`)}
	}
	if t.Kind() == reflect.Pointer {
		return schemaOf(t.Elem())
	}
	jsonTypes := map[reflect.Kind]string{
		reflect.Struct:  "object",
		reflect.Map:     "object",
		reflect.Slice:   "array",
		reflect.String:  "string",
		reflect.Bool:    "boolean",
		reflect.Int:     "integer",
		reflect.Float64: "number",
	}
	s := &schema{Type: must(json.Marshal(jsonTypes[t.Kind()]))}
	switch t.Kind() {
	case reflect.Struct:
		s.Properties = map[string]*schema{}
		for field := range t.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			s.Properties[name] = schemaOf(field.Type)
		}
	case reflect.Map:
		s.Values = must(json.Marshal(schemaOf(t.Elem())))
	case reflect.Slice:
		s.Items = schemaOf(t.Elem())
	}
	return s
}
