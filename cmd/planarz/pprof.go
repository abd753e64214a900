package main

import (
	"bytes"
	"context"
	"errors"
	"io"
	"runtime"
	"runtime/pprof"
	"runtime/trace"

	"github.com/spf13/pflag"
)

// profiles names the files for Go's own profiles.
type profiles struct{ cpu, heap, trace string }

func (p *profiles) register(flags *pflag.FlagSet) {
	flags.StringVar(&p.cpu, "cpuprofile", "", "write a CPU profile for go tool pprof to `FILE`")
	flags.StringVar(&p.heap, "memprofile", "", "write an allocation profile for go tool pprof to `FILE`")
	flags.StringVar(&p.trace, "trace", "", "write an execution trace for go tool trace to `FILE`")
}

// startProfiles records the chosen profiles in memory and arranges to save them
// at the end, after an error or Ctrl-C too.
func (a *app) startProfiles() error {
	for _, p := range []struct {
		path  string
		start func(io.Writer) error
		stop  func(io.Writer) error
	}{
		{a.profiles.cpu, pprof.StartCPUProfile, func(io.Writer) error { pprof.StopCPUProfile(); return nil }},
		{a.profiles.trace, trace.Start, func(io.Writer) error { trace.Stop(); return nil }},
		{a.profiles.heap, func(io.Writer) error { return nil }, func(w io.Writer) error {
			runtime.GC() // the profile is as of the last collection
			return pprof.Lookup("allocs").WriteTo(w, 0)
		}},
	} {
		if p.path == "" {
			continue
		}
		if p.path == "-" {
			return usagef("a profile needs a file, not standard output")
		}
		var record bytes.Buffer
		if err := errors.Join(checkOutput(p.path), p.start(&record)); err != nil {
			return errors.Join(err, p.stop(io.Discard))
		}
		a.cleanups = append(a.cleanups, func() error {
			a.saving.Store(true)
			return errors.Join(p.stop(&record), a.writeFile(context.Background(), p.path, func(w io.Writer) error {
				_, err := record.WriteTo(w)
				return err
			}))
		})
	}
	return nil
}
