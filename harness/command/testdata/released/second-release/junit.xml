<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="second-release" tests="2" failures="0" errors="0" skipped="0">
    <testcase name="mode: safeguard, every: phases.0.loop_ms == 0 and pair_ms.loop == 0" classname="second-release"></testcase>
    <testcase name="every trial is valid" classname="second-release"></testcase>
  </testsuite>
</testsuites>
