package command

import "testing"

func TestReportScripts(t *testing.T) { runScripts(t, "report") }
