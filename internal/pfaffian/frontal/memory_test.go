package frontal

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/sys/mem"
)

// within does all that keep stands for, twice on one Solver, and returns the
// bytes that a refusal names, or 0.
func (m *sample) within(t *testing.T, o Options, keep storage) (r Result, need int64) {
	t.Helper()
	s := m.solver(t, o)
	for round := range 2 {
		var err error
		if r, err = s.search(t.Context(), &m.values, keep); err == nil && keep == keepDear {
			err = r.Factor.Invert(t.Context(), func(*View) {})
		}
		if refusal, ok := errors.AsType[*mem.LimitError](err); ok && round == 0 && refusal.Limit == o.MaxMemory && refusal.Need > o.MaxMemory {
			return r, refusal.Need
		}
		if err != nil {
			t.Fatalf("round %d, %+v: %v", round, o, err)
		}
	}
	return r, 0
}

func TestANamedSizeSufficesAndIsTight(t *testing.T) {
	for _, c := range []struct {
		shape
		bits int
	}{{shape{0, 500, 0, false}, 53}, {shape{0, 60, 0, false}, 106}, {shape{0, 90, 0, true}, 53}, {large, 53}} {
		m := newSample(t, rand.New(rand.NewPCG(5, 5)), c.shape)
		want := m.pfaffian(t, Options{Precision: c.bits})
		for keep := keepNone; keep == keepNone || keep <= keepAll && !c.complex; keep++ {
			o := Options{Threads: 4, Precision: c.bits, MaxMemory: 1}
			_, named := m.within(t, o, keep)
			o.MaxMemory = named
			got, again := m.within(t, o, keep)
			if named == 0 || again != 0 || got.value != want.value {
				t.Errorf("%+v, storage %d: %d bytes were named, and then %d; the value is %v, want %v", c, keep, named, again, got.value, want.value)
			}
			o.MaxMemory = named * 3 / 4
			if _, need := m.within(t, o, keep); need == 0 {
				t.Errorf("%+v, storage %d: %d bytes were named, but %d do", c, keep, named, o.MaxMemory)
			}
		}
	}
}

func TestWhatFitsIsNotRefused(t *testing.T) {
	m := newSample(t, rand.New(rand.NewPCG(5, 5)), large)
	free := m.solver(t, Options{Threads: 1, Precision: 53})
	if _, err := free.Pfaffian(t.Context(), &m.values); err != nil {
		t.Fatal(err)
	}
	used := free.native.(*engine[float64]).budget.used.Load()
	for _, threads := range []int{1, 8} {
		if _, need := m.within(t, Options{Threads: threads, Precision: 53, MaxMemory: used}, keepNone); need != 0 {
			t.Errorf("%d threads ask for %d bytes, where one takes %d", threads, need, used)
		}
	}
	if _, need := m.within(t, Options{Precision: 53, MaxMemory: used - 1}, keepNone); need < used {
		t.Errorf("a limit below the %d bytes of the work names %d", used, need)
	}
}

func TestIdleBytesAreThoseBooked(t *testing.T) {
	p := pool[float64]{budget: &budget{valueSize: 8}}
	for n := 1; n < 1e5; n += n/3 + 1 {
		buffer, err := p.get(n)
		if p.put(buffer); err != nil || p.idle() != p.budget.used.Load() {
			t.Fatalf("after %d values, %d bytes are idle and %d booked: %v", n, p.idle(), p.budget.used.Load(), err)
		}
	}
}
