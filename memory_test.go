package planarz

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/internal/testkit/brute"
	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/model"
)

func TestMemoryLimit(t *testing.T) {
	m := gridModel(t, "100,beta=0.5,theta=0.1")
	for _, method := range coreMethods {
		if _, err := LogZ(t.Context(), m, Options{Method: method, MaxMemory: 100 << 10}); !errors.Is(err, ErrMemory) {
			t.Errorf("%s: got %v", method, err)
		}
	}
	if _, err := Marginals(t.Context(), m, Options{MaxMemory: 100 << 10}); !errors.Is(err, ErrMemory) {
		t.Errorf("marginals: got %v", err)
	}
	if _, err := LogZ(t.Context(), m, Options{Method: Exact}); !errors.Is(err, ErrMemory) || !strings.Contains(err.Error(), "width") {
		t.Errorf("too wide a model: got %v", err)
	}

	// At the least limit that Z∅ fits in, Classic does without the second order.
	for limit := int64(1 << 20); ; limit += limit / 8 {
		first, err := LogZ(t.Context(), m, Options{Method: Pfaffian, MaxMemory: limit})
		if errors.Is(err, ErrMemory) {
			continue
		}
		if r := mustLogZ(t, m, Options{Method: Classic, MaxMemory: limit}); err != nil || r.Method != Pfaffian || r.LogZ != first.LogZ {
			t.Errorf("within %d bytes: want %+v, %v, got %+v", limit, first, err, r)
		}
		break
	}
}

// Whoever grants the memory that a refusal names must not be refused again.
func TestTheMemoryThatARefusalNamesSuffices(t *testing.T) {
	n, edges := graphs.Triangular(50, 50)
	models := map[string]*model.Model{"mesh": brute.Ising(newRand(1), n, edges, 0.3, 0.1)}
	for _, spec := range []string{"150", "20x600,theta=0.1", "90,theta=0.1", "60,periodic", "14,theta=1", "12x100,periodic,theta=0.1"} {
		models[spec] = gridModel(t, spec)
	}
	loose := map[Method]float64{Auto: 1e3, Contraction: 1e3}
	for name, m := range models {
		for _, c := range []struct {
			task   Task
			method Method
		}{{TaskLogZ, Classic}, {TaskLogZ, Auto}, {TaskLogZ, Contraction}, {TaskMarginals, Contraction},
			{TaskLogZ, Pfaffian}, {TaskLogZ, Pfaffian2}, {TaskLogZ, BP}, {TaskLogZ, Exact}, {TaskMarginals, Pfaffian}, {TaskMarginals, Exact}} {
			if c.method == Exact && m.NumVars > 200 {
				continue
			}
			run := func(limit int64) (err error) {
				if opts := (Options{Method: c.method, MaxMemory: limit, Threads: 2, Accuracy: loose[c.method]}); c.task == TaskLogZ {
					_, err = LogZ(t.Context(), m, opts)
				} else {
					_, err = Marginals(t.Context(), m, opts)
				}
				return err
			}
			granted := int64(0)
			for limit := int64(1000); run(limit) != nil; limit += limit / 2 {
				refusal, ok := errors.AsType[*mem.LimitError](run(limit))
				if !ok || refusal.Limit != limit || refusal.Need <= limit {
					t.Fatalf("%s, %+v, within %d bytes: %v", name, c, limit, run(limit))
				}
				if refusal.Need != granted {
					if granted = refusal.Need; run(granted) != nil {
						t.Errorf("%s, %+v: after %q came %q", name, c, refusal, run(granted))
					}
				}
			}
			if granted == 0 {
				t.Errorf("%s, %+v: never refused", name, c)
			}
		}
	}
}

// A process that solves this grid by the plain matrix peaks at 200 MB.
func TestAGridThatFitsIsNotRefused(t *testing.T) {
	l := model.Lattice{Rows: 1024, Cols: 1024}
	if err := CheckMemory(l, Options{MaxMemory: 200e6}); err != nil {
		t.Error(err)
	}
	refusal, ok := errors.AsType[*mem.LimitError](CheckMemory(l, Options{MaxMemory: 90e6}))
	if !ok || refusal.Need < 200e6 || refusal.Need > 220e6 {
		t.Errorf("got %v", refusal)
	}
}

// A frozen glass delays many pivots, and needs wide numbers. Whatever the limit, it is
// answered as without one, or refused before much of any elimination is done.
func TestAFrozenModelIsRefusedEarlyOrNotAtAll(t *testing.T) {
	for _, c := range []struct {
		spec string
		task Task
	}{{"48,beta=30", TaskLogZ}, {"40,beta=12,couplings=pm", TaskLogZ}, {"32,beta=30,periodic", TaskLogZ}, {"24,beta=30", TaskMarginals}} {
		m := gridModel(t, c.spec)
		run := func(limit int64) (logZ float64, looks int64, err error) {
			ctx, opts := testkit.EndingAfter(t.Context(), math.MaxInt64), Options{Method: Pfaffian, MaxMemory: limit, Threads: 1}
			r, marginals := new(Result), new(MarginalsResult)
			if c.task == TaskLogZ {
				r, err = LogZ(ctx, m, opts)
			} else if marginals, err = Marginals(ctx, m, opts); err == nil {
				r = &marginals.Result
			}
			if err != nil {
				return 0, ctx.Looks(), err
			}
			return r.LogZ, ctx.Looks(), nil
		}
		want, all, err := run(0)
		if err != nil {
			t.Fatal(err)
		}
		for limit := int64(1 << 20); ; limit += limit / 32 {
			got, looks, err := run(limit)
			if err == nil {
				if got != want {
					t.Errorf("%s within %d bytes: got %v, want %v", c.spec, limit, got, want)
				}
				break
			}
			if !errors.Is(err, ErrMemory) || looks > all/2 {
				t.Fatalf("%s within %d bytes: %v, after %d of %d looks at the context", c.spec, limit, err, looks, all)
			}
		}
	}
}
