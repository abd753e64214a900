// Package bench holds the benchmarks. docs/performance.md says how to run them.
package bench
