package bug_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"microloop/internal/testenv"
)

// replacements has, for each way to run code in another goroutine, what to use in its place.
var replacements = map[string]string{
	"time.AfterFunc":       "bug.After",
	"context.AfterFunc":    "bug.WhenDone",
	"sync.WaitGroup":       "bug.Group",
	"errgroup.Group":       "bug.Group",
	"errgroup.WithContext": "bug.WithContext",
	"runtime.SetFinalizer": "a Close method",
	"runtime.AddCleanup":   "a Close method",
}

// unguarded lists the places in a file where a panic would not be caught. A nil source is read from the file.
func unguarded(t *testing.T, name string, source any) (findings []string) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, name, source, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	renamed := map[string]string{}
	for _, imported := range file.Imports {
		if imported.Name != nil {
			renamed[imported.Name.Name] = path.Base(strings.Trim(imported.Path.Value, `"`))
		}
	}
	ast.Inspect(file, func(node ast.Node) bool {
		if better := replacementFor(node, renamed); better != "" {
			findings = append(findings, fmt.Sprintf("%s: use %s", files.Position(node.Pos()), better))
		}
		return true
	})
	return findings
}

func replacementFor(node ast.Node, renamed map[string]string) string {
	switch node := node.(type) {
	case *ast.GoStmt:
		return "bug.Go"
	case *ast.SelectorExpr:
		return replacements[qualifiedName(node, renamed)]
	case *ast.FuncDecl:
		isEntry := strings.EqualFold(node.Name.Name, "main") && node.Type.Params.NumFields() == 0
		if isEntry && node.Recv == nil && !callsMain(node, renamed) {
			return "bug.Main"
		}
	}
	return ""
}

func qualifiedName(selector *ast.SelectorExpr, renamed map[string]string) string {
	qualifier, isName := selector.X.(*ast.Ident)
	if !isName {
		return ""
	}
	if original, found := renamed[qualifier.Name]; found {
		return original + "." + selector.Sel.Name
	}
	return qualifier.Name + "." + selector.Sel.Name
}

// guardedEntries are bug.Main, and the functions named Main that are checked for calling it.
var guardedEntries = map[string]bool{"bug.Main": true, "command.Main": true, "node.Main": true}

func callsMain(function *ast.FuncDecl, renamed map[string]string) bool {
	for node := range ast.Preorder(function) {
		if selector, ok := node.(*ast.SelectorExpr); ok && guardedEntries[qualifiedName(selector, renamed)] {
			return true
		}
	}
	return false
}

func TestEveryGoroutineIsGuarded(t *testing.T) {
	root := testenv.Root()
	err := filepath.WalkDir(root, func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		hidden := name != root && strings.HasPrefix(entry.Name(), ".")
		if entry.IsDir() && (hidden || entry.Name() == "testdata" || name == filepath.Join(root, "internal", "bug")) {
			return fs.SkipDir
		}
		if strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") {
			for _, finding := range unguarded(t, name, nil) {
				t.Error(finding)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestEachUnguardedFormIsFound(t *testing.T) {
	for _, declaration := range []string{
		"func f() { go f() }",
		"func f() { time.AfterFunc(0, f) }",
		`import clock "time"; func f() { clock.AfterFunc(0, f) }`,
		"func f() { context.AfterFunc(nil, f) }",
		"type pool struct{ running sync.WaitGroup }",
		"var group errgroup.Group",
		"var group, ctx = errgroup.WithContext(nil)",
		"func main() { run() }",
	} {
		if findings := unguarded(t, "example.go", "package main; "+declaration); len(findings) != 1 {
			t.Errorf("%s: %q", declaration, findings)
		}
	}
}
