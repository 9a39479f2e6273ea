package drivers

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/template"
	"text/template/parse"
	"time"

	"microloop/internal/suggest"
	"microloop/internal/timing"
	"microloop/internal/yamlfile"
)

// functions are those that templates have beside Go's own. docs/daemons.md lists them.
var functions = template.FuncMap{
	"ms":       func(d time.Duration) int { return int(d.Round(time.Millisecond) / time.Millisecond) },
	"seconds":  func(d time.Duration) int { return int(d.Round(time.Second) / time.Second) },
	"between":  func(least, most, n int) int { return min(most, max(least, n)) },
	"times":    func(factor, n int) int { return factor * n },
	"plus":     func(more, n int) int { return more + n },
	"duration": time.ParseDuration,
	"longest": func(first time.Duration, more ...time.Duration) time.Duration {
		return slices.Max(append(more, first))
	},
	"sum": func(durations ...time.Duration) (sum time.Duration) {
		for _, d := range durations {
			sum += d
		}
		return sum
	},
}

// text is a template with its place in the file. A nil one is empty.
type text struct {
	*template.Template
	what string
	file string
	// line is that on which the template begins.
	line int
	// keepsLines says that each of its lines is one of the file.
	keepsLines bool
}

const templateName = "T"

func (r *reader) template(what string, n *yamlfile.Node) *text {
	source := r.scalar(what, n)
	if source == "" {
		return nil
	}
	t := &text{what: what, file: n.File, line: n.Line}
	if sign := beginsBlock.FindStringSubmatch(r.lines[min(n.Line, len(r.lines))-1]); sign != nil {
		t.line++
		t.keepsLines = sign[1] == "|"
	}
	var err error
	t.Template, err = template.New(templateName).Funcs(functions).Option("missingkey=error").Parse(source)
	if err != nil {
		r.check(t.explain(err))
		return nil
	}
	for _, defined := range t.Templates() {
		walk(defined.Root, func(node parse.Node) { r.noteTimingKeys(t, source, node) })
		walk(defined.Root, r.noteDestinations)
		walk(defined.Root, countSteps)
	}
	return t
}

var beginsBlock = regexp.MustCompile(`(?:^|\s)([|>])[-+0-9]*\s*(?:#.*)?$`)

// noteTimingKeys finds those that a node of a template reads. No other field has such a name.
func (r *reader) noteTimingKeys(t *text, source string, node parse.Node) {
	fields := fieldsRead(node)
	for i, name := range fields {
		if key := slices.Index(timing.Names, name); key >= 0 {
			r.d.Keys = append(r.d.Keys, timing.Key(key))
		} else if i > 0 && fields[i-1] == "Timing" {
			line := t.lineOf(1 + strings.Count(source[:node.Position()], "\n"))
			hint := suggest.Hint(name, timing.Names)
			r.check(fmt.Errorf("%s:%d: there is no timing key %q%s", t.file, line, name, hint))
		}
	}
}

func (r *reader) noteDestinations(node parse.Node) {
	if slices.Contains(fieldsRead(node), "Destinations") {
		r.d.AdvertisesDestinations = true
	}
}

// lineOf returns the file's line for one of the template's, or its first if YAML has joined or split them.
func (t *text) lineOf(within int) int {
	if !t.keepsLines {
		return t.line
	}
	return t.line + within - 1
}

var (
	templateError = regexp.MustCompile(`(?s)^template: ` + templateName + `:(\d+)(?::\d+)?: (?:executing "\w+" )?(.*)`)
	unknownField  = regexp.MustCompile(`can't evaluate field (\w+) in type \*?drivers\.(Router|Port|Destination)`)
)

var templateTypes = map[string]reflect.Type{
	"Router":      reflect.TypeFor[Router](),
	"Port":        reflect.TypeFor[Port](),
	"Destination": reflect.TypeFor[Destination](),
}

// explain gives an error of Go's templates its place in the driver's file.
func (t *text) explain(err error) error {
	line := t.line
	cause := err.Error()
	if match := templateError.FindStringSubmatch(cause); match != nil {
		within, _ := strconv.Atoi(match[1])
		line = t.lineOf(within)
		cause = strings.ReplaceAll(match[2], "started at "+templateName+":", "started on its line ")
	}
	if match := unknownField.FindStringSubmatch(cause); match != nil {
		fields := fieldsOf(templateTypes[match[2]])
		cause = fmt.Sprintf("a %s has no .%s, only .%s%s",
			strings.ToLower(match[2]), match[1], strings.Join(fields, ", ."), suggest.Hint(match[1], fields))
	}
	return fmt.Errorf("%s:%d: in the template of %s: %s", t.file, line, t.what, cause)
}

func fieldsOf(t reflect.Type) (names []string) {
	for field := range t.Fields() {
		if field.IsExported() {
			names = append(names, field.Name)
		}
	}
	return names
}

// These bound what a template may do, since one can loop.
const (
	longestText = 16 << 20
	mostSteps   = 1_000_000
)

type boundedText struct {
	strings.Builder
	steps int
}

func (b *boundedText) Write(more []byte) (int, error) {
	b.steps++
	if b.steps > mostSteps {
		return 0, fmt.Errorf("it takes more than %d steps", mostSteps)
	}
	if b.Len()+len(more) > longestText {
		return 0, fmt.Errorf("it writes more than %d MB", longestText>>20)
	}
	return b.Builder.Write(more)
}

func (t *text) fill(r *Router) (string, error) {
	if t == nil {
		return "", nil
	}
	var filled boundedText
	if err := t.Execute(&filled, r); err != nil {
		return "", fmt.Errorf("for router %q: %w", *r.realName, t.explain(err))
	}
	return filled.String(), nil
}
