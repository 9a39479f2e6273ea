package command

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"microloop/internal/testenv"
)

const inPrivateNamespaces = "MICROLOOP_TEST_PRIVATE_NAMESPACES"

// TestSlurm runs itself again in namespaces that have only loopback, and whose end takes Slurm's
// daemons and jobs with it.
func TestSlurm(t *testing.T) {
	testenv.Nightly(t)
	if os.Getenv(inPrivateNamespaces) != "" {
		runScripts(t, "submit", startSlurm(t))
		return
	}
	for _, tool := range []string{"unshare", "ip", "munged", "slurmctld", "slurmd", "sbatch"} {
		testenv.Tool(t, tool)
	}
	if os.Getuid() != 0 {
		testenv.Missing(t, "slurmd must run as root to start jobs")
	}
	// Slurm's resolver gives no IPv4 address while 127.0.0.1 is the only one.
	setup := `ip link set lo up && ip address add 127.0.0.2/8 dev lo && hostname localhost && "$@"; exit $?`
	inner := exec.Command("unshare", "--net", "--uts", "--pid", "--mount-proc", "--kill-child",
		"sh", "-c", setup, "sh", os.Args[0], "-test.run=^TestSlurm$", "-test.timeout=8m", "-test.v")
	inner.Env = append(os.Environ(), inPrivateNamespaces+"=1")
	if output := mustSucceed(t, inner); !strings.Contains(output, "--- PASS: TestSlurm/") {
		t.Errorf("no script ran:\n%s", output)
	}
}

const slurmConfiguration = `ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=DIR/munge.socket
StateSaveLocation=DIR
SlurmdSpoolDir=DIR/spool
SlurmctldPidFile=DIR/slurmctld.pid
SlurmdPidFile=DIR/slurmd.pid
SlurmctldLogFile=DIR/slurm.log
SlurmdLogFile=DIR/slurm.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=localhost Default=YES
`

// startSlurm starts a cluster of one node, and returns the variable that leads to it.
func startSlurm(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	for name, text := range map[string]string{
		"slurm.conf": strings.ReplaceAll(slurmConfiguration, "DIR", dir),
		"munge.key":  strings.Repeat("only for this test ", 4),
	} {
		if err := os.WriteFile(in(name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	variable := "SLURM_CONF=" + in("slurm.conf")
	command := func(args ...string) *exec.Cmd {
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Env = append(os.Environ(), variable)
		return cmd
	}
	mustSucceed(t, command("munged", "--force", "--key-file", in("munge.key"), "--socket", in("munge.socket"),
		"--pid-file", in("munge.pid"), "--seed-file", in("munge.seed"), "--log-file", in("munge.log")))
	for _, name := range []string{"slurmctld", "slurmd"} {
		daemon := command(name, "-D")
		if err := daemon.Start(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() {
			_ = daemon.Process.Kill()
			_ = daemon.Wait()
		})
	}
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(200 * time.Millisecond) {
		if state, _ := command("sinfo", "--noheader", "--format=%T").Output(); string(state) == "idle\n" {
			return variable
		}
	}
	log, err := os.ReadFile(in("slurm.log"))
	t.Fatal(fmt.Sprint("the node never became idle: ", err, "\n", string(log)))
	return ""
}
