package yamlfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
	"golang.org/x/text/unicode/norm"

	"microloop/internal/textfile"
)

const (
	// MaxDepth is how deep lists and maps may nest.
	MaxDepth = 64
	// maxAliased is how many values all aliases together may stand for.
	maxAliased = 1_000_000
)

// Read parses a file. Notice, which may be nil, hears what was assumed about its encoding.
func Read(path string, notice func(string)) (*Node, error) {
	text, err := textfile.Read(path, notice)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse reads one YAML or JSON document from decoded text. An empty one gives a Null node.
func Parse(file, text string) (*Node, error) {
	if json.Valid([]byte(text)) {
		return newJSONReader(file, text, 1, false).node(0)
	}
	return newConverter(file).parse(text, 1)
}

func newConverter(file string) *converter {
	return &converter{file: file, anchors: map[string]anchor{}}
}

// parse reads YAML that starts on some line of the file.
func (c *converter) parse(text string, line int) (root *Node, err error) {
	file := c.file
	defer func() {
		// The library indexes past its tokens on some malformed texts.
		if recover() != nil {
			root = nil
			err = fmt.Errorf("%s: this is not valid YAML", file)
		}
	}()
	if err := checkBrackets(file, text); err != nil {
		return nil, err
	}
	tokens := lexer.Tokenize(text)
	for _, t := range tokens {
		t.Position.Line += line - 1
	}
	if err := checkNesting(file, tokens); err != nil {
		return nil, err
	}
	parsed, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if syntax, ok := errors.AsType[yaml.Error](err); ok && syntax.GetToken() != nil {
		at := syntax.GetToken().Position.Line
		hint := cmp.Or(hintOnSpaces(text, line, at), hintOnTemplates(text))
		return nil, fmt.Errorf("%s:%d: this is not valid YAML: %s%s", file, at, syntax.GetMessage(), hint)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: this is not valid YAML: %w", file, err)
	}
	root = &Node{File: file, Line: line}
	for _, doc := range parsed.Docs {
		if doc.Body == nil || doc.Body.Type() == ast.DirectiveType {
			continue
		}
		if root.Kind != Null {
			return nil, c.at(doc.Body).Errorf("a second document starts here; a file holds one")
		}
		if root, err = c.node(doc.Body, 0); err != nil {
			return nil, err
		}
	}
	return root, nil
}

// errTooDeep is the cause of tooDeep's errors.
var errTooDeep = fmt.Errorf("values nest deeper than the limit of %d", MaxDepth)

func tooDeep(file string, line int) error { return fmt.Errorf("%s:%d: %w", file, line, errTooDeep) }

// checkBrackets refuses a flood of brackets without waiting for the lexer. It cannot tell those in
// strings apart, so it is generous.
func checkBrackets(file, text string) error {
	depth := 0
	for i, c := range text {
		switch c {
		case '[', '{':
			depth++
			if depth > 1000*MaxDepth {
				return tooDeep(file, 1+strings.Count(text[:i], "\n"))
			}
		case ']', '}':
			depth = max(0, depth-1)
		}
	}
	return nil
}

// checkNesting runs before the parser, whose memory grows with the square of the depth.
func checkNesting(file string, tokens token.Tokens) error {
	brackets := 0
	dashes := 0
	line := 0
	for _, t := range tokens {
		if t.Position.Line != line {
			line = t.Position.Line
			dashes = 0
		}
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets--
		case token.SequenceEntryType, token.MappingKeyType:
			dashes++
		}
		if brackets+dashes > MaxDepth {
			return tooDeep(file, line)
		}
	}
	return nil
}

type anchor struct {
	node *Node
	size int
}

type converter struct {
	file    string
	anchors map[string]anchor
	// These count values: those in the text, those that aliases stand for, and those that anchors hold.
	written, aliased, anchored int
}

func (c *converter) at(source ast.Node) *Node {
	return &Node{File: c.file, Line: source.GetToken().Position.Line}
}

func (c *converter) node(source ast.Node, depth int) (*Node, error) {
	n := c.at(source)
	c.written++
	if depth > MaxDepth {
		return nil, tooDeep(c.file, n.Line)
	}
	switch s := source.(type) {
	case *ast.MappingNode:
		return n, c.pairs(n, s.Values, depth)
	case *ast.MappingValueNode:
		return n, c.pairs(n, []*ast.MappingValueNode{s}, depth)
	case *ast.SequenceNode:
		n.Kind = List
		for _, value := range s.Values {
			item, err := c.node(value, depth+1)
			if err != nil {
				return nil, err
			}
			n.Items = append(n.Items, item)
		}
	case *ast.AnchorNode:
		before := c.written + c.aliased
		value, err := c.node(s.Value, depth)
		size := c.written + c.aliased - before
		c.anchors[s.Name.GetToken().Value] = anchor{node: value, size: size}
		c.anchored += size
		return value, err
	case *ast.AliasNode:
		return c.alias(n, s.Value.GetToken().Value)
	case *ast.TagNode:
		if !strings.HasPrefix(s.Start.Value, "!!") {
			return nil, n.Errorf("%s is a YAML tag; put it in quotes if it is text", s.Start.Value)
		}
		return c.node(s.Value, depth)
	case *ast.MappingKeyNode:
		return c.node(s.Value, depth)
	case *ast.LiteralNode:
		n.Kind = Scalar
		n.Text = s.Value.Value
	default:
		if t := source.GetToken(); t.Type != token.ImplicitNullType {
			n.Kind = Scalar
			n.Text = norm.NFC.String(t.Value)
		}
	}
	return n, nil
}

func (c *converter) alias(at *Node, name string) (*Node, error) {
	a, known := c.anchors[name]
	if !known {
		return nil, at.Errorf("*%s names no anchor above it; put it in quotes if it is text", name)
	}
	c.aliased += a.size
	if c.aliased > maxAliased {
		return nil, at.Errorf("aliases stand for more than the limit of %d values", maxAliased)
	}
	return a.node, nil
}

func (c *converter) pairs(n *Node, entries []*ast.MappingValueNode, depth int) error {
	n.Kind = Map
	var merged []*Node
	for _, entry := range entries {
		key, err := c.node(entry.Key, depth+1)
		if err != nil {
			return err
		}
		value, err := c.node(entry.Value, depth+1)
		switch {
		case err != nil:
			return err
		case !entry.Key.IsMergeKey():
			n.Pairs = append(n.Pairs, Pair{key, value})
		case value.Kind == List:
			merged = append(merged, value.Items...)
		default:
			merged = append(merged, value)
		}
	}
	if err := n.checkKeys(); err != nil || merged == nil {
		return err
	}
	return n.merge(merged)
}

// merge adds what `<<` brings in. The map's own keys win, then the earlier sources.
func (n *Node) merge(sources []*Node) error {
	taken := map[string]bool{}
	for _, p := range n.Pairs {
		taken[p.Key.Text] = true
	}
	for _, source := range sources {
		if err := source.Expect(Map, "<<"); err != nil {
			return err
		}
		for _, p := range source.Pairs {
			if !taken[p.Key.Text] {
				taken[p.Key.Text] = true
				n.Pairs = append(n.Pairs, p)
			}
		}
	}
	return nil
}
