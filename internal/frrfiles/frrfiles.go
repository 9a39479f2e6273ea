// Package frrfiles knows where FRR is installed, and what it needs around it.
package frrfiles

import (
	"fmt"
	"os"
	"path/filepath"
)

// Scratch is a folder in memory that only one router sees. FRR writes crash logs under it.
const Scratch = "/var/tmp"

// Variable names a folder to look in, in place of the usual ones.
const Variable = "MICROLOOP_FRR"

// Programs are those that a lab uses.
var Programs = []string{"zebra", "isisd", "ospfd", "vtysh"}

// PAMModule lies in the folder "security" beside libpam.
const PAMModule = "pam_rootok.so"

// Accounts has the files that make FRR's user and groups aliases of root, the only account that a
// lab has, and that let root use a vtysh that asks PAM.
var Accounts = map[string]string{
	"/etc/passwd":    "root:x:0:0::/:/bin/false\nfrr:x:0:0::/:/bin/false\n",
	"/etc/group":     "root:x:0:\nfrr:x:0:\nfrrvty:x:0:frr\n",
	"/etc/pam.d/frr": "auth sufficient " + PAMModule + "\naccount sufficient " + PAMModule + "\n",
}

// Find returns the path of one of FRR's programs.
func Find(program string) (string, error) {
	folders := []string{"/usr/lib/frr", "/usr/libexec/frr", "/usr/local/sbin", "/usr/sbin", "/usr/bin", "/usr/local/bin"}
	if folder := os.Getenv(Variable); folder != "" {
		folders = []string{folder}
	}
	for _, folder := range folders {
		path := filepath.Join(folder, program)
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			return path, nil
		}
	}
	return "", fmt.Errorf("FRR's %s is in none of %q; install FRR (on Debian, the package frr), or set %s to its folder",
		program, folders, Variable)
}

// Installed says which of the programs is missing, if any.
func Installed() error {
	for _, program := range Programs {
		if _, err := Find(program); err != nil {
			return err
		}
	}
	return nil
}
