package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"github.com/planarz/planarz/internal/sys/progress"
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

// draw ignores errors: a bar that cannot be drawn is no reason to stop. It uses no
// library, since the usual one links net/http and adds a quarter to a first build.
func (m *meter) draw(ctx context.Context, w io.Writer, delay time.Duration) {
	const width = 30
	start, drawn := time.Now(), 0
	for ; ; delay = redrawEvery {
		select {
		case <-ctx.Done():
			if drawn > 0 {
				_, _ = fmt.Fprintf(w, "\r%*s\r", drawn, "")
			}
			return
		case <-time.After(delay):
		}
		r := m.latest.Load()
		percent := max(0, min(int(100*r.fraction), 100))
		line := fmt.Sprintf("%-12s [%-*s] %3d%%  %v", r.stage, width, strings.Repeat("=", percent*width/100),
			percent, time.Since(start).Round(time.Second))
		drawn = max(drawn, len(line))
		_, _ = fmt.Fprintf(w, "\r%-*s", drawn, line)
	}
}

// stop erases the bar. It may be called again, and on a nil meter.
func (m *meter) stop() {
	if m != nil {
		m.cancel()
		m.drawer.Wait()
	}
}
