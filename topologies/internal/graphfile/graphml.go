package graphfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unique"

	"golang.org/x/text/unicode/norm"

	"microloop/internal/yamlfile"
	"microloop/topologies/internal/draft"
)

// element is an XML element, with its attributes and the text inside it.
type element struct {
	record
	tag, text string
	children  []*element
}

// graphmlReader knows a file's <key> declarations, whose ids differ from file to file.
type graphmlReader struct {
	graph
	decoder *xml.Decoder
	names   map[string]string
	// defaults has the attributes of each kind of element that lacks them.
	defaults     map[string][]attribute
	graphs, held int
}

const (
	mostHeld = 500_000
	// dataMark sets the id of a <key> apart from an attribute's own name, which cannot hold it.
	dataMark = "<"
)

// decodedAlready matches the encodings that textfile tells apart by itself.
var decodedAlready = regexp.MustCompile(`(?i)^(utf-?(8|16|32).*|(us-)?ascii|iso-8859-1|latin-?1|(windows-|cp)1252)$`)

func isBeyondASCII(c rune) bool { return c > unicode.MaxASCII }

// ReadGraphML reads a file with one graph, which has no other within it.
func ReadGraphML(d *draft.Draft, text string) error {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(label string, input io.Reader) (io.Reader, error) {
		if !decodedAlready.MatchString(label) && strings.ContainsFunc(text, isBeyondASCII) {
			return nil, errors.New("save the file as UTF-8, and declare that")
		}
		return input, nil
	}
	r := graphmlReader{
		graph:    graph{Draft: d},
		decoder:  decoder,
		names:    map[string]string{},
		defaults: map[string][]attribute{},
	}
	document := &element{}
	if err := r.element(document, 0); err != nil {
		return err
	}
	if r.graphs != 1 || len(document.children) != 1 || document.children[0].tag != "graphml" {
		return d.Errorf(0, "this is XML, but not GraphML with one <graph>")
	}
	whole := document.children[0].all("graph")[0]
	about := []record{r.withData(whole)}
	if err := cmp.Or(r.nameData("graph", about), r.nameData("node", r.nodes), r.nameData("edge", r.edges)); err != nil {
		return err
	}
	r.name = about[0].get("label", "name")
	r.sense = senseOf(whole.get("edgedefault"))
	return r.read()
}

func (r *graphmlReader) element(e *element, depth int) error {
	var text strings.Builder
	for {
		token, err := r.decoder.Token()
		line, _ := r.decoder.InputPos()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return r.Errorf(line, "this is not valid XML: %s", syntax.Msg)
		}
		if err != nil {
			return r.Errorf(line, "this is not valid XML: %w", err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			if err := r.child(e, t, line, depth); err != nil {
				return err
			}
		case xml.CharData:
			if len(e.children) == 0 && depth > 2 {
				text.Write(t)
			}
		case xml.EndElement:
			e.text = norm.NFC.String(text.String())
			return nil
		}
	}
}

// child reads an element. Of a node or an edge it keeps only the record.
func (r *graphmlReader) child(parent *element, start xml.StartElement, line, depth int) error {
	held := r.held
	r.held += 1 + len(start.Attr)
	if depth == yamlfile.MaxDepth {
		return r.Errorf(line, "elements nest deeper than the limit of %d", depth)
	}
	if r.held > mostHeld {
		return r.Errorf(line, "there are more than %d values outside the nodes and edges, or in one", mostHeld)
	}
	e := &element{record: record{line: line}, tag: start.Name.Local}
	for _, a := range start.Attr {
		e.set(unique.Make(a.Name.Local).Value(), norm.NFC.String(a.Value))
	}
	if err := r.element(e, depth+1); err != nil {
		return err
	}
	switch inGraph := depth == 2 && parent.tag == "graph"; {
	case inGraph && (e.tag == "hyperedge" || len(e.all("graph")) > 0):
		return r.Errorf(line, "hyperedges and graphs within graphs are not read; ungroup them")
	case inGraph && e.tag == "node":
		r.held = held
		return r.addNode(r.withData(e))
	case inGraph && e.tag == "edge":
		r.held = held
		return r.addEdge(r.withData(e))
	case depth == 1 && e.tag == "graph":
		r.graphs++
	case depth == 1 && e.tag == "key":
		name := e.get("attr.name", "id")
		r.names[dataMark+e.get("id")] = name
		for _, fallback := range e.all("default") {
			scope := cmp.Or(e.get("for"), "all")
			r.defaults[scope] = append(r.defaults[scope], attribute{name, strings.TrimSpace(fallback.text)})
		}
	}
	parent.children = append(parent.children, e)
	return nil
}

func (e *element) all(tag string) []*element {
	return slices.DeleteFunc(slices.Clone(e.children), func(child *element) bool { return child.tag != tag })
}

// labels returns the texts that yEd draws on a node or an edge. If some of an edge's are numbers, it
// returns only those, and otherwise only the first.
func (e *element) labels(tag string) []string {
	texts := e.texts(tag)
	numbers := slices.DeleteFunc(slices.Clone(texts), func(text string) bool { return !draft.IsNumber(text) })
	if len(numbers) > 0 && tag == "EdgeLabel" {
		return slices.Compact(numbers)
	}
	return texts[:min(1, len(texts))]
}

func (e *element) texts(tag string) (texts []string) {
	if text := strings.TrimSpace(e.text); e.tag == tag && text != "" {
		return []string{text}
	}
	for _, child := range e.children {
		texts = append(texts, child.texts(tag)...)
	}
	return texts
}

// labelTags has the element in which yEd keeps the label of a node or an edge.
var labelTags = map[string]string{"node": "NodeLabel", "edge": "EdgeLabel"}

// withData adds an element's <data> to its attributes, under the ids of their keys, and any label of yEd's.
func (r *graphmlReader) withData(e *element) record {
	for _, data := range e.all("data") {
		e.set(unique.Make(dataMark+data.get("key")).Value(), data.text)
	}
	labels := e.labels(labelTags[e.tag])
	if len(labels) > 1 && r.Options.MetricColumn != "" {
		labels = labels[:1]
	}
	for _, label := range labels {
		e.set("label", label)
		r.drawn = true
	}
	return e.record
}

// nameData gives data the names of their keys, and adds the defaults of those that a record lacks.
func (r *graphmlReader) nameData(tag string, records []record) error {
	defaults := slices.Concat(r.defaults[tag], r.defaults["all"])
	for i := range records {
		own := &records[i]
		for n, a := range own.attributes {
			own.attributes[n].key = cmp.Or(r.names[a.key], strings.TrimPrefix(a.key, dataMark))
		}
		if err := r.count(own.line, len(defaults)); err != nil {
			return err
		}
		for _, fallback := range defaults {
			if !slices.ContainsFunc(own.attributes, func(a attribute) bool { return a.key == fallback.key }) {
				own.attributes = append(own.attributes, fallback)
			}
		}
	}
	return nil
}
