// Package visit runs the user's commands inside a lab that stays up.
//
// In a container that takes one step, Run. In bare namespaces it takes three, as a program with several threads
// cannot change its user namespace, and only a child can change its PID namespace: nsenter, Enter and Settle.
package visit

import "strings"

// The roles of microloop-node for these steps.
const (
	EnterRole  = "enter"
	SettleRole = "settle"
	RunRole    = "run"
	// SignalRole sends a signal to the processes of one visit.
	SignalRole = "signal"
	// IdleRole only keeps a container alive.
	IdleRole = "idle"
)

// The variables by which the steps are told what to do.
const (
	// TokenVariable has a value that marks the processes of one visit.
	TokenVariable = "MICROLOOP_VISIT"
	// NameVariable has the name of the router or host, for the user's prompt too.
	NameVariable = "MICROLOOP_NODE_NAME"
	// PathVariable has further folders to look for programs in.
	PathVariable = "MICROLOOP_PATH"
	// namesVariable has the descriptor of a file with the text of /etc/hosts.
	namesVariable = "MICROLOOP_NAMES"
	// pidVariable has the number, outside the lab, of the process whose namespaces are visited.
	pidVariable = "MICROLOOP_PID"
)

// The exit statuses of a command that has not run, as in a shell.
const (
	cannotRun = 126
	NotFound  = 127
)

// Hostname returns a name without dots, since a shell's prompt ends at the first.
func Hostname(name string) string { return strings.ReplaceAll(name, ".", "-") }
