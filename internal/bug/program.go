package bug

import (
	"fmt"
	"os"
	"path/filepath"
)

// ExitStatus is that of a program that has met a bug.
const ExitStatus = 3

// Main runs the body of a program's main function. After a panic it prints the report and exits.
func Main(program string, body func()) {
	err := Try(func() error {
		body()
		return nil
	})
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", program, err)
		os.Exit(ExitStatus)
	}
}

// Abort ends a program that cannot go on, and cannot return an error either.
func Abort(reason string) {
	fmt.Fprintf(os.Stderr, "%s: %s\n", filepath.Base(os.Args[0]), reason)
	os.Exit(ExitStatus)
}
