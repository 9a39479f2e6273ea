// Package kernel is a router's view of Linux: its interfaces, its FIB and its sockets.
package kernel
