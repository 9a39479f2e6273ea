//go:build !linux

package visit

import "errors"

// Start fails, since only Linux has these namespaces.
func Start(string, int, string, []string, []string) error {
	return errors.New("network namespaces exist only on Linux")
}
