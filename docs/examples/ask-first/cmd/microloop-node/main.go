// Microloop-node is the routers' program, with the mode ask-first in it.
package main

import (
	"microloop/harness/node"
	"microloop/router"

	askfirst "example.org/ask-first"
)

func main() {
	router.Register(askfirst.Mode)
	node.Main()
}
