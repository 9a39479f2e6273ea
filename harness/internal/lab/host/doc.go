// Package host is the machine behind a router, in a lab that stays up.
package host
