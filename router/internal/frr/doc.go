// Package frr runs zebra and one routing daemon, unmodified, and types into vtysh.
package frr
