<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="ofib-square" tests="1" failures="0" errors="0" skipped="0">
    <testcase name="every trial is valid" classname="ofib-square"></testcase>
  </testsuite>
</testsuites>
