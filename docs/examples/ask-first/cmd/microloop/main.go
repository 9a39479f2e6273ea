// Microloop is the command, with the mode ask-first in it.
package main

import (
	"microloop/harness/command"
	"microloop/router"

	askfirst "example.org/ask-first"
)

func main() {
	router.Register(askfirst.Mode)
	command.Main()
}
