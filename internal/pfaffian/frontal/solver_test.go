package frontal

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	gonum "gonum.org/v1/gonum/mat"

	"github.com/planarz/planarz/internal/num/wide"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/kernel"
)

// small has many shapes of small fronts; large has some that are packed, inverted
// in groups of columns, and worth several threads.
var (
	small = []shape{{0, 30, 0, false}, {3, 3, 2, false}, {3, 12, 2, false}, {2, 9, 4, false}, {5, 7, 1, false}}
	large = shape{2, 260, 2, false}
)

// reference is the Pfaffian by plain Parlett–Reid steps on the dense matrix.
func (m *sample) reference() (phase complex128, logAbs float64) {
	n, a := m.order, slices.Clone(m.dense)
	phase = 1
	for k := 0; k < n; k += 2 {
		r := k + 1
		for i := r; i < n; i++ {
			if cmplx.Abs(a[i+k*n]) > cmplx.Abs(a[r+k*n]) {
				r = i
			}
		}
		if r != k+1 {
			for i := range n {
				a[i+r*n], a[i+(k+1)*n] = a[i+(k+1)*n], a[i+r*n]
			}
			for j := range n {
				a[r+j*n], a[k+1+j*n] = a[k+1+j*n], a[r+j*n]
			}
			phase = -phase
		}
		x, y := a[k*n:][:n], a[(k+1)*n:][:n]
		size := cmplx.Abs(y[k])
		phase, logAbs = phase*y[k]/complex(size, 0), logAbs+math.Log(size)
		for j := k + 2; j < n; j++ {
			s, t := y[j]/x[k+1], x[j]/x[k+1]
			for i := k + 2; i < n; i++ {
				a[i+j*n] += x[i]*s - y[i]*t
			}
		}
	}
	return phase, logAbs
}

func TestEveryArithmeticAgainstDense(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	delayed := 0
	for round := range 40 {
		s := small[round%len(small)]
		s.complex = round%2 == 1
		m := newSample(t, rng, s)
		phase, logAbs := m.reference()
		for _, kind := range kernel.Available() {
			for _, bits := range []int{53, 106, 128 + 64*round} {
				if bits > 512 && kind != kernel.Available()[0] {
					continue
				}
				r := m.pfaffian(t, Options{Kernel: kind, Precision: bits, Threads: 1, Profile: true})
				if !(math.Abs(r.LogAbs-logAbs)+cmplx.Abs(r.Phase-phase) < 1e-8) || r.Bits < bits {
					t.Fatalf("round %d, %s, %d bits: %v and %v, want %v and %v", round, kind, r.Bits, r.Phase, r.LogAbs, phase, logAbs)
				}
				delayed += r.Levels[len(r.Levels)-1].Delayed
			}
		}
	}
	if delayed == 0 {
		t.Error("no pivot was delayed")
	}
}

func TestKernelsAgainstGenericTwin(t *testing.T) {
	for _, s := range []shape{large, {2, 150, 2, true}} {
		m := newSample(t, rand.New(rand.NewPCG(2, 2)), s)
		var want Result
		if s.complex {
			a, err := runGeneric(t.Context(), m.solver(t, Options{}), &m.values, keepNone, 52, 16, func() wide.Field[complex128] { return complexField{} })
			if err != nil {
				t.Fatal(err)
			}
			want.set(a, m.order)
		} else {
			want = m.pfaffian(t, Options{Precision: 106})
		}
		for _, kind := range kernel.Available() {
			r := m.pfaffian(t, Options{Kernel: kind, Precision: 53})
			if off := math.Abs(r.LogAbs-want.LogAbs) + cmplx.Abs(r.Phase-want.Phase); !(off < min(r.Error, 1e-8)) {
				t.Errorf("%s, %+v: off by %g with an estimate of %g", kind, s, off, r.Error)
			}
		}
	}
}

func TestLimbsAgainstBigTwinInEveryBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for round, bits := range []int{128, 192, 256, 704, 2048, 11200} {
		s := small[round%len(small)]
		if bits <= 256 {
			s = shape{2, 40, 2, false}
		}
		m := newSample(t, rng, s)
		m.values.Whole = true
		got, want := m.pfaffian(t, Options{Precision: bits, Threads: 3}), m.pfaffian(t, Options{Precision: bits + 64, Twin: true})
		off := new(big.Float).Sub(got.Big, want.Big)
		if off.Quo(off, want.Big); got.Sign() != want.Sign() || off.Sign() != 0 && !(float64(off.MantExp(nil)) <= got.Log2Error) ||
			!testkit.Near(got.Log2Error, want.Log2Error+64, 6) {
			t.Errorf("%d bits: off by %.3g, with the estimates 2^%.0f and 2^%.0f", bits, off, got.Log2Error, want.Log2Error)
		}
	}
}

// selected returns the inverse between the legs of each element, in their order.
func (m *sample) selected(t *testing.T, o Options, once bool) []float64 {
	t.Helper()
	s := m.solver(t, o)
	factorize := s.Factorize
	if once {
		factorize = s.FactorizeToInvert
	}
	r, err := factorize(t.Context(), &m.values)
	if err != nil {
		t.Fatal(err)
	}
	elements := make([][]float64, len(m.start)-1)
	err = r.Factor.Invert(t.Context(), func(v *View) {
		for e := v.Lo; e < v.Hi; e++ {
			for a := m.start[e]; a < m.start[e+1]; a++ {
				for b := m.start[e]; b < m.start[e+1]; b++ {
					elements[e] = append(elements[e], v.At(a, b))
				}
				if x, _ := v.Big(a, m.start[e]).Float64(); !(math.Abs(x-v.At(a, m.start[e])) <= 1e-15*math.Abs(x)) {
					t.Errorf("Big is %v and At is %v", x, v.At(a, m.start[e]))
				}
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return slices.Concat(elements...)
}

func TestSelectedInverseAgainstDense(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for round, s := range slices.Concat(small, small, small, []shape{large}) {
		m := newSample(t, rng, s)
		a := gonum.NewDense(m.order, m.order, nil)
		for k, z := range m.dense {
			a.Set(k%m.order, k/m.order, real(z))
		}
		if err := a.Inverse(a); err != nil {
			t.Fatal(err)
		}
		var want []float64
		for e := range len(m.start) - 1 {
			legs := m.legs[m.start[e]:m.start[e+1]]
			for _, i := range legs {
				for _, j := range legs {
					want = append(want, a.At(int(i), int(j)))
				}
			}
		}
		options := []Options{{Precision: 106}, {Precision: 192 + 64*round}}
		if s == large {
			options = nil
		}
		for _, kind := range kernel.Available() {
			options = append(options, Options{Kernel: kind, Precision: 53})
		}
		tolerance := 1e-8 * slices.Max(want)
		for _, o := range options {
			got := m.selected(t, o, true)
			if !slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) <= tolerance }) {
				t.Fatalf("round %d, %+v: the inverse is wrong", round, o)
			}
			if o.Precision == 53 && !slices.Equal(got, m.selected(t, o, false)) {
				t.Fatalf("round %d, %+v: the digits depend on what is stored", round, o)
			}
		}
	}
}

func TestDigitsDoNotDependOnThreads(t *testing.T) {
	m := newSample(t, rand.New(rand.NewPCG(4, 4)), large)
	one := m.selected(t, Options{Threads: 1}, true)
	for _, threads := range []int{2, 5} {
		if !slices.Equal(one, m.selected(t, Options{Threads: threads}, true)) {
			t.Errorf("the inverse differs on %d threads", threads)
		}
	}
	for _, c := range []struct {
		m    *sample
		bits int
	}{{m, 53}, {m, 106}, {newSample(t, rand.New(rand.NewPCG(4, 4)), shape{0, 160, 0, false}), 192}} {
		want := c.m.pfaffian(t, Options{Threads: 1, Precision: c.bits})
		if got := c.m.pfaffian(t, Options{Threads: 3, Precision: c.bits}); got.value != want.value || got.Error != want.Error {
			t.Errorf("%d bits: %+v on three threads, %+v on one", c.bits, got, want)
		}
	}
}

func TestCancellation(t *testing.T) {
	m := newSample(t, rand.New(rand.NewPCG(6, 6)), large)
	for _, threads := range []int{1, 3} {
		s := m.solver(t, Options{Threads: threads, Precision: 53})
		ctx, cancel := context.WithCancel(t.Context())
		stopping := m.values
		stopping.Float = func(variant, lo, hi int, dst []float64) {
			cancel()
			m.values.Float(variant, lo, hi, dst)
		}
		if _, err := s.FactorizeToInvert(ctx, &stopping); !errors.Is(err, context.Canceled) {
			t.Errorf("factorisation: %v", err)
		}
		r, err := s.FactorizeToInvert(t.Context(), &m.values)
		if err != nil || r.value != m.pfaffian(t, Options{Precision: 53}).value {
			t.Fatalf("after a cancellation: %+v, %v", r, err)
		}
		ctx, cancel = context.WithCancel(t.Context())
		var visits atomic.Int32
		err = r.Factor.Invert(ctx, func(*View) { visits.Add(1); cancel() })
		if !errors.Is(err, context.Canceled) || visits.Load() != 1 {
			t.Errorf("inversion: %v after %d visits", err, visits.Load())
		}
	}
}

func TestVariantsAddUpWithTheirSigns(t *testing.T) {
	const n = 14
	m := newSample(t, rand.New(rand.NewPCG(7, 7)), shape{0, n, 0, false})
	phase, logAbs := m.reference()
	v := m.values
	v.Signs = []int{1, -1}
	v.Float = func(variant, lo, hi int, dst []float64) { // variant 1 is twice variant 0
		m.values.Float(0, lo, hi, dst)
		floats.Scale(float64(1+variant), dst)
	}
	r, err := m.solver(t, Options{Precision: 53}).Pfaffian(t.Context(), &v)
	if want := logAbs + math.Log(math.Ldexp(1, m.order/2)-1); err != nil || r.Phase != -phase || !testkit.Near(r.LogAbs, want, 1e-10) {
		t.Errorf("got %v and %v, %v; want %v and %v", r.Phase, r.LogAbs, err, -phase, want)
	}
}

// One tiny pivot in the first leaf dooms float64, so the rest of the tree is not tried in it.
func TestAHopelessAttemptEndsEarly(t *testing.T) {
	const leaves, order = 8, 70
	pattern := Pattern{Start: []int32{0}}
	for k := range int32(leaves) { // a pair of its own, and an element among the root's variables
		pattern.Nodes = append(pattern.Nodes, Node{Vars: 2*k + 2, Elements: 2*k + 2})
		pattern.Legs = append(pattern.Legs, 2*k, 2*k+1)
		for v := range int32(order) {
			pattern.Legs = append(pattern.Legs, 2*leaves+v)
		}
		pattern.Start = append(pattern.Start, k*(order+2)+2, (k+1)*(order+2))
	}
	pattern.Nodes = append(pattern.Nodes, Node{Vars: 2*leaves + order, Elements: 2 * leaves, Children: leaves})
	plan, err := Analyze(t.Context(), pattern, 1)
	if err != nil {
		t.Fatal(err)
	}
	for pivot, want := range map[float64]int{0x1p-10: leaves, 0x1p-60: 1} {
		entry := func(element, k int) float64 { // the root's matrix adds up to all ones, whose Pfaffian is 1
			if element == 0 && k == 0 {
				return pivot
			} else if k == 0 {
				return 1
			}
			return 1.0 / leaves
		}
		filled := 0
		v := Values{
			Float: func(_, lo, hi int, dst []float64) {
				filled += (hi - lo) / 2
				for k := range (hi - lo) / 2 * (1 + triangle(order)) {
					dst[k] = entry(lo, k)
				}
			},
			Big: func(_, lo, hi int, dst []big.Float) {
				for k := range (hi - lo) / 2 * (1 + triangle(order)) {
					dst[k].SetFloat64(entry(lo, k))
				}
			}}
		r, err := (&sample{Plan: plan}).solver(t, Options{Threads: 1}).Pfaffian(t.Context(), &v)
		if err != nil || filled != want || r.Sign() != 1 || !testkit.Near(r.LogAbs, math.Log(pivot), 1e-9) {
			t.Errorf("pivot %g: %d leaves in float64, want %d; got %+v, %v", pivot, filled, want, r, err)
		}
	}
}
