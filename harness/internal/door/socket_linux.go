package door

import (
	"fmt"
	"net"
	"os"

	"microloop/internal/linux"
)

// addressOf is abstract, so that nothing is left of it after a kill.
func addressOf(name string) *net.UnixAddr {
	return &net.UnixAddr{Net: "unix", Name: fmt.Sprintf("@microloop/%d/%s", os.Geteuid(), name)}
}

func listen(name string) (*net.UnixListener, error) { return net.ListenUnix("unix", addressOf(name)) }

func dial(name string) (*net.UnixConn, error) { return net.DialUnix("unix", nil, addressOf(name)) }

// isOwnUser stands in for the permissions that such an address lacks.
func isOwnUser(socket *net.UnixConn) bool {
	peer, err := linux.Peer(socket)
	return err == nil && int(peer.Uid) == os.Geteuid()
}
