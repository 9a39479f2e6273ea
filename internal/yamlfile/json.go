package yamlfile

import (
	"encoding/json"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// jsonReader exists because the YAML parser is many times slower on JSON, and refuses tabs that
// JSON allows.
type jsonReader struct {
	file, text    string
	decoder       *json.Decoder
	line, counted int
}

func parseJSON(file, text string) (*Node, error) {
	r := jsonReader{file: file, text: text, decoder: json.NewDecoder(strings.NewReader(text)), line: 1}
	r.decoder.UseNumber()
	return r.node(0)
}

func (r *jsonReader) node(depth int) (*Node, error) {
	t, err := r.decoder.Token()
	end := int(r.decoder.InputOffset())
	r.line += strings.Count(r.text[r.counted:end], "\n")
	r.counted = end
	n := &Node{File: r.file, Line: r.line}
	switch {
	case err != nil:
		return nil, n.Errorf("%w", err)
	case depth > MaxDepth:
		return nil, tooDeep(r.file, r.line)
	case t == json.Delim('['), t == json.Delim('{'):
		return n, r.children(n, t == json.Delim('{'), depth)
	case t != nil:
		n.Kind, n.Text = Scalar, norm.NFC.String(fmt.Sprint(t))
	}
	return n, nil
}

func (r *jsonReader) children(n *Node, isMap bool, depth int) error {
	var children []*Node
	for r.decoder.More() {
		child, err := r.node(depth + 1)
		if err != nil {
			return err
		}
		children = append(children, child)
	}
	if _, err := r.decoder.Token(); err != nil {
		return n.Errorf("%w", err)
	}
	if !isMap {
		n.Kind, n.Items = List, children
		return nil
	}
	n.Kind = Map
	for i := 0; i < len(children); i += 2 {
		n.Pairs = append(n.Pairs, Pair{children[i], children[i+1]})
	}
	return n.checkKeys()
}
