package visit

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Start turns this process into a command in the namespaces of another, where names has the text of /etc/hosts.
// It returns only after a failure.
func Start(node string, pid int, names string, variables, command []string) error {
	nsenter, err := exec.LookPath("nsenter")
	if err != nil {
		return fmt.Errorf("%w; install util-linux, which has it", err)
	}
	file, err := unix.MemfdCreate("hosts", 0)
	if err != nil {
		return err
	}
	if _, err := unix.Pwrite(file, []byte(names), 0); err != nil {
		return err
	}
	args := []string{nsenter, "--target", strconv.Itoa(pid), "--user", "--net", "--preserve-credentials", "--"}
	args = append(args, node, EnterRole)
	variables = append(variables, fmt.Sprint(namesVariable, "=", file), fmt.Sprint(pidVariable, "=", pid))
	for _, variable := range variables {
		name, value, _ := strings.Cut(variable, "=")
		if err := os.Setenv(name, value); err != nil {
			return err
		}
	}
	return unix.Exec(nsenter, slices.Concat(args, command), os.Environ())
}
