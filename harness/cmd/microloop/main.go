// Microloop measures transient forwarding loops in link-state networks.
package main

import "microloop/harness/command"

func main() { command.Main() }
