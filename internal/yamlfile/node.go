// Package yamlfile reads YAML and JSON into nodes that know their place. Scalars stay as typed, so
// that NO is not false and 010 is not 8; the caller says what it expects.
package yamlfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"microloop/internal/suggest"
)

// Kind is the shape of a node.
type Kind int

// The shapes. Null is a value left empty; the words null and ~ in YAML are scalars like any other.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

func (k Kind) String() string {
	return [...]string{"nothing", "a single value", "a list", "keys with values"}[k]
}

// Node is one value of a file.
type Node struct {
	File string
	Line int
	Kind Kind
	// Text is a Scalar's, Items a List's and Pairs a Map's, in the order of the file.
	Text  string
	Items []*Node
	Pairs []Pair
	// later parses the items of a list that Outline has left unread.
	later func(visit func(*Node) error) error
}

// Pair is an entry of a map. Its key is a Scalar, and no other entry has the same.
type Pair struct {
	Key, Value *Node
}

// Errorf returns an error that starts with the node's file and line.
func (n *Node) Errorf(format string, args ...any) error {
	err := fmt.Errorf("%s:%d: %w", n.File, n.Line, fmt.Errorf(format, args...))
	if strings.Contains(n.Text, nonBreaking) && !strings.Contains(err.Error(), quotedNonBreaking) {
		err = fmt.Errorf("%w, in %.60q", err, n.Text)
	}
	return NameOddSpace(err)
}

// Expect refuses a node of another kind. What names the node in the message.
func (n *Node) Expect(kind Kind, what string) error {
	if n.Kind != kind {
		return n.Errorf("%s needs %v, but has %v", what, kind, n.Kind)
	}
	return nil
}

// Scalar returns the text of a single value.
func (n *Node) Scalar(what string) (string, error) { return n.Text, n.Expect(Scalar, what) }

// List returns the items of a list. A single value counts as a list of one, and nothing as none.
func (n *Node) List(what string) ([]*Node, error) {
	switch n.Kind {
	case Null:
		return nil, nil
	case Scalar:
		return []*Node{n}, nil
	}
	return n.Items, n.Expect(List, what)
}

// Each visits the items that List would return, also of a list that Outline has left unread.
func (n *Node) Each(what string, visit func(*Node) error) error {
	if n.later != nil {
		return n.later(visit)
	}
	items, err := n.List(what)
	if err != nil {
		return err
	}
	for _, item := range items {
		if err := visit(item); err != nil {
			return err
		}
	}
	return nil
}

// Get returns the value of a key, or nil. The node itself may be nil.
func (n *Node) Get(key string) *Node {
	if n == nil {
		return nil
	}
	for _, p := range n.Pairs {
		if p.Key.Text == key {
			return p.Value
		}
	}
	return nil
}

// Fields returns a map's values by key, and refuses a key that is not known.
func (n *Node) Fields(what string, known ...string) (map[string]*Node, error) {
	if n.Kind != Null && n.Kind != Map {
		return nil, n.Expect(Map, what)
	}
	fields := make(map[string]*Node, len(n.Pairs))
	for _, p := range n.Pairs {
		if key := p.Key.Text; !slices.Contains(known, key) {
			return nil, p.Key.Errorf("unknown key %q in %s, which takes %s%s",
				key, what, strings.Join(known, ", "), suggest.Hint(key, known))
		}
		fields[p.Key.Text] = p.Value
	}
	return fields, nil
}

// Source writes the node as JSON with every value on the line that it came from, so that another
// reader's errors name the right place. A topology written inline is read with
// topologies.Parse(n.File, n.Source(), opts).
func (n *Node) Source() []byte {
	w := sourceWriter{line: 1}
	w.node(n)
	return w.Bytes()
}

type sourceWriter struct {
	bytes.Buffer
	line int
}

func (w *sourceWriter) node(n *Node) {
	for w.line < n.Line {
		w.WriteByte('\n')
		w.line++
	}
	switch n.Kind {
	case Null:
		w.WriteString("null")
	case Scalar:
		quoted, _ := json.Marshal(n.Text) // a string always has a JSON form
		w.Write(quoted)
	case List:
		w.WriteByte('[')
		for i, item := range n.Items {
			if i > 0 {
				w.WriteByte(',')
			}
			w.node(item)
		}
		w.WriteByte(']')
	case Map:
		w.WriteByte('{')
		for i, p := range n.Pairs {
			if i > 0 {
				w.WriteByte(',')
			}
			w.node(p.Key)
			w.WriteByte(':')
			w.node(p.Value)
		}
		w.WriteByte('}')
	}
}

func (n *Node) checkKeys() error {
	lines := make(map[string]int, len(n.Pairs))
	for _, p := range n.Pairs {
		if err := p.Key.Expect(Scalar, "a key"); err != nil {
			return err
		}
		if first, repeated := lines[p.Key.Text]; repeated {
			return p.Key.Errorf("the key %q is already on line %d; keep one of them", p.Key.Text, first)
		}
		lines[p.Key.Text] = p.Key.Line
	}
	return nil
}
