// Package bench holds the benchmarks. docs/benchmarks.md says how to run them.
package bench
