// Package linux holds the few kernel facilities that both the fabric and the routers use.
package linux
