// Package node is the program microloop-node, for a module that builds it with modes of its own.
package node

import (
	"fmt"
	"os"

	"microloop/internal/bug"
)

// Main runs a lab's fabric or one of its routers. It must be called from the main goroutine.
func Main() { bug.Main("microloop-node", serve) }

func serve() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "microloop-node:", err)
		os.Exit(1)
	}
}
