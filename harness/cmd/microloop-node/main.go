// Microloop-node is a lab's fabric or one of its routers. The microloop command starts it.
package main

import "microloop/harness/node"

func main() { node.Main() }
