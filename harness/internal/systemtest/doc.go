// Package systemtest tests the built programs on the real kernel, Docker, tshark and FRR, and holds
// the benchmarks of `make bench`. Its tests assert causes and counts, never milliseconds.
package systemtest
