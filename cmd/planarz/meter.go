package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/planarz/planarz/internal/progress"
)

const (
	quietFor    = 2 * time.Second // shorter work shows no bar
	redrawEvery = 100 * time.Millisecond
)

func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// meter draws the library's latest report as a progress bar.
type meter struct {
	latest atomic.Pointer[report]
	cancel context.CancelFunc
	drawer sync.WaitGroup
}

type report struct {
	stage    string
	fraction float64
}

// startMeter returns a context whose reports appear on w once delay has passed.
func startMeter(ctx context.Context, w io.Writer, delay time.Duration) (context.Context, *meter) {
	m := new(meter)
	m.latest.Store(&report{stage: "working"})
	drawing, cancel := context.WithCancel(context.WithoutCancel(ctx))
	m.cancel = cancel
	m.drawer.Go(func() { m.draw(drawing, w, delay) })
	return progress.With(ctx, func(stage string, fraction float64) { m.latest.Store(&report{stage, fraction}) }), m
}

// draw ignores errors: a bar that cannot be drawn is no reason to stop.
func (m *meter) draw(ctx context.Context, w io.Writer, delay time.Duration) {
	const steps = 1000
	var bar *progressbar.ProgressBar
	for ; ; delay = redrawEvery {
		select {
		case <-ctx.Done():
			if bar != nil {
				_ = bar.Clear()
			}
			return
		case <-time.After(delay):
		}
		if bar == nil {
			bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(30),
				progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
		}
		r := m.latest.Load()
		// A full bar would be finished for good, and another stage may follow.
		_ = bar.Set(max(0, min(int(r.fraction*steps), steps-1)))
		bar.Describe(fmt.Sprintf("%-10s", r.stage))
	}
}

// stop erases the bar. It may be called again, and on a nil meter.
func (m *meter) stop() {
	if m != nil {
		m.cancel()
		m.drawer.Wait()
	}
}
