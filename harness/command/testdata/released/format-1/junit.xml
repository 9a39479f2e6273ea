<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="format-1" tests="2" failures="0" errors="0" skipped="0">
    <testcase name="mode: ofib, scenario: link-fail X Y, every: loop_ms == 0" classname="format-1"></testcase>
    <testcase name="every trial is valid" classname="format-1"></testcase>
  </testsuite>
</testsuites>
