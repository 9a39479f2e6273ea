package expect

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"microloop/experiments"
	"microloop/harness/internal/trial"
	"microloop/internal/routing"
	"microloop/internal/suggest"
)

// sort is the type of a value in a condition.
type sort string

const (
	number sort = "a number"
	text   sort = "text"
	truth  sort = "true or false"
)

// value is a number, text or a truth. A truth is held as the text "true" or "false".
type value struct {
	sort   sort
	number float64
	text   string
}

func (v value) String() string {
	switch v.sort {
	case number:
		return strconv.FormatFloat(v.number, 'f', -1, 64)
	case text:
		return strconv.Quote(v.text)
	}
	return v.text
}

// step leads from a value to a part of it, which is invalid where a list is too short.
type step func(reflect.Value) reflect.Value

// field is a path into a trial, by the names that it has in results.json.
type field struct {
	path  string
	sort  sort
	steps []step
}

// checkKey knows those of a trial's maps. One that was never counted is 0, so a misspelt one would make
// a rule that cannot fail.
func checkKey(parent, name string) error {
	what := "type of control message"
	known := slices.Clone(routing.ControlTypes)
	if parent == "derived_ms." {
		return errors.New("derived_ms has timers that a trial was given, and no rule can test those")
	}
	if parent == "counters." {
		what = "counter"
		known = nil
	}
	for _, m := range trial.Modes() {
		if parent == "counters." {
			known = append(known, m.Counters...)
		} else if m.Foreign {
			known = append(known, m.Messages...)
		}
	}
	if !slices.Contains(known, name) {
		return fmt.Errorf("there is no %s %q%s", what, name, suggest.Hint(name, known))
	}
	return nil
}

func findField(path string) (field, error) {
	f := field{path: path}
	at := reflect.TypeFor[experiments.Trial]()
	names := strings.Split(path, ".")
	for i, name := range names {
		parent := strings.Join(append(names[:i:i], ""), ".")
		switch kindOf(at) {
		case reflect.Struct:
			known := jsonNames(at, parent)
			index := slices.Index(known, parent+name)
			if index < 0 {
				return f, fmt.Errorf("a trial has no field %q%s", parent+name, suggest.Hint(parent+name, known))
			}
			f.steps = append(f.steps, func(v reflect.Value) reflect.Value { return v.Field(index) })
			at = at.Field(index).Type
			if at.Kind() == reflect.Pointer {
				return f, fmt.Errorf("only a lab that stays up measures %q, and it has no rules", name)
			}
		case reflect.Slice:
			index, err := strconv.Atoi(name)
			if err != nil || index < 0 {
				return f, fmt.Errorf("%q is a list; name an item by its number, as in %s0", names[i-1], parent)
			}
			f.steps = append(f.steps, item(index))
			at = at.Elem()
		case reflect.Map:
			if err := checkKey(parent, name); err != nil {
				return f, err
			}
			f.steps = append(f.steps, count(name))
			at = at.Elem()
		default:
			return f, fmt.Errorf("%q has no parts, so there is no %q", names[i-1], path)
		}
	}
	switch kindOf(at) {
	case reflect.Struct:
		return f, fmt.Errorf("%q has several parts; name one of %s", path, strings.Join(jsonNames(at, path+"."), ", "))
	case reflect.Map:
		if path == "derived_ms" {
			return f, checkKey(path+".", "")
		}
		example := map[string]string{"control": "lsp", "counters": "NAME"}[path]
		return f, fmt.Errorf("%q has a count for each type; name one, as in %[1]s.%s", path, example)
	}
	f.sort = valueOf(reflect.Zero(at)).sort
	return f, nil
}

// kindOf takes an Optional for the number that it is in results.json.
func kindOf(t reflect.Type) reflect.Kind {
	if t == reflect.TypeFor[experiments.Optional]() {
		return reflect.Float64
	}
	return t.Kind()
}

func jsonNames(structure reflect.Type, prefix string) (names []string) {
	for member := range structure.Fields() {
		name, _, _ := strings.Cut(member.Tag.Get("json"), ",")
		names = append(names, prefix+name)
	}
	return names
}

func item(index int) step {
	return func(list reflect.Value) reflect.Value {
		if index >= list.Len() {
			return reflect.Value{}
		}
		return list.Index(index)
	}
}

func count(key string) step {
	return func(counts reflect.Value) reflect.Value {
		if v := counts.MapIndex(reflect.ValueOf(key)); v.IsValid() {
			return v
		}
		return reflect.Zero(counts.Type().Elem())
	}
}

// of returns the field's value, or else the words that say why the trial has none.
func (f field) of(t *experiments.Trial) (_ value, lack string) {
	unmeasured := func(why string) (value, string) { return value{}, "was not measured (" + why + ")" }
	if why := whyUnmeasured(t, f.path); why != "" {
		return unmeasured(why)
	}
	if counter, isCounter := strings.CutPrefix(f.path, "counters."); isCounter {
		if _, counts := t.Counters[counter]; !counts {
			return unmeasured("the mode has no such counter")
		}
	}
	v := reflect.ValueOf(t).Elem()
	for _, next := range f.steps {
		v = next(v)
		if !v.IsValid() {
			return value{}, "does not exist"
		}
	}
	if optional, ok := reflect.TypeAssert[experiments.Optional](v); ok && !optional.Measured {
		return unmeasured(nothingRecorded)
	}
	return valueOf(v), ""
}

// valueOf takes a list for its length.
func valueOf(v reflect.Value) value {
	if optional, ok := reflect.TypeAssert[experiments.Optional](v); ok {
		return value{sort: number, number: optional.Value}
	}
	switch {
	case v.Kind() == reflect.Bool:
		return value{sort: truth, text: strconv.FormatBool(v.Bool())}
	case v.Kind() == reflect.Slice:
		return value{sort: number, number: float64(v.Len())}
	case v.CanInt():
		return value{sort: number, number: float64(v.Int())}
	case v.CanUint():
		return value{sort: number, number: float64(v.Uint())}
	case v.CanFloat():
		return value{sort: number, number: v.Float()}
	}
	return value{sort: text, text: v.String()}
}
