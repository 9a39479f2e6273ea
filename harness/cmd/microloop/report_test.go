package main

import "testing"

func TestReportScripts(t *testing.T) { runScripts(t, "report") }
