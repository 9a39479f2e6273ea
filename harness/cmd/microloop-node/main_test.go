package main

import (
	"os/exec"
	"strings"
	"testing"
)

// Every package costs each of a lab's hundreds of routers memory and time to start.
func TestTheNodeLinksOnlyWhatARouterNeeds(t *testing.T) {
	packages, err := exec.Command("env", "GOOS=linux", "go", "list", "-deps", ".").Output()
	if err != nil || !strings.Contains(string(packages), "microloop/router\n") {
		t.Fatal(err)
	}
	for _, heavy := range []string{"docker", "gopacket", "gonum", "net/http", "regexp", "microloop/topologies"} {
		if strings.Contains(string(packages), heavy) {
			t.Errorf("the node links %s", heavy)
		}
	}
}
