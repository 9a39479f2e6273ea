<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="third-release" tests="2" failures="0" errors="0" skipped="0">
    <testcase name="every: guarantee != &#34;broken&#34;" classname="third-release"></testcase>
    <testcase name="every trial is valid" classname="third-release"></testcase>
  </testsuite>
</testsuites>
