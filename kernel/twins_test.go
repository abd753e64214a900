package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/testkit"
)

// guard is the number of cells on either side of an operand.
const guard = 16

// trial compares a set of kernels with its twins.
type trial struct {
	*testing.T
	rng        *rand.Rand
	fast, twin *micro.Table
	lanes      int
}

func forTables(t *testing.T, test func(t trial)) {
	for _, kind := range Available() {
		if fast := micro.Tables[string(kind)]; kind != Go {
			t.Run(string(kind), func(t *testing.T) {
				test(trial{t, rand.New(rand.NewPCG(1, 2)), fast, twins(fast.Lanes), fast.Lanes})
			})
		}
	}
}

// operand is the same random values twice, between guard cells.
type operand struct{ fast, twin, fastAll, twinAll []float64 }

func (t trial) operand(n int) operand {
	all := make([]float64, n+2*guard)
	for i := range all {
		all[i] = t.rng.NormFloat64()
	}
	twin := slices.Clone(all)
	return operand{all[guard : guard+n : guard+n], twin[guard : guard+n : guard+n], all, twin}
}

func near(x, y float64) bool { return testkit.Close(x, y, 1e-9) }

// agree compares the guard cells and all of the operand but its scratch.
func (t trial) agree(o operand, scratch func(i int) bool, where ...any) {
	t.Helper()
	for at, x := range o.fastAll {
		if i := at - guard; !near(x, o.twinAll[at]) && (i < 0 || i >= len(o.fast) || scratch == nil || !scratch(i)) {
			t.Fatalf("%v: value %d is %v, want %v", where, i, x, o.twinAll[at])
		}
	}
}

func (t trial) slivers(n int) int { return (n + t.lanes - 1) / t.lanes }

// place returns the row and column of a value of a panel.
func (t trial) place(i, sliver int) (row, column int) {
	return i/sliver*t.lanes + i%t.lanes, i % sliver / t.lanes
}

func TestUpdateAgainstTwin(t *testing.T) {
	forTables(t, func(t trial) {
		for _, width := range []int{2, 6, 34} {
			for blocks := 1; blocks <= 7; blocks++ {
				for cols := 1; cols <= blocks*t.lanes; cols++ {
					sliver, stride := (width+1)*t.lanes, blocks*t.lanes+3
					a, b, c := t.operand(blocks*sliver), t.operand(t.slivers(cols)*sliver), t.operand(cols*stride)
					for _, lower := range []bool{false, true} {
						t.fast.Update(c.fast, stride, a.fast, b.fast, sliver, width, blocks, cols, lower)
						t.twin.Update(c.twin, stride, a.twin, b.twin, sliver, width, blocks, cols, lower)
						t.agree(c, nil, width, blocks, cols, lower)
					}
				}
			}
		}
	})
}

func TestPairAgainstTwin(t *testing.T) {
	forTables(t, func(t trial) {
		for n := 2; n <= 75; n++ {
			stride := t.slivers(n) * t.lanes
			a := t.operand(n * stride)
			for j := range n - 1 {
				width := 2 * t.rng.IntN(4)
				sliver, dstSliver := (width+1)*t.lanes, 3*t.lanes
				p, dst := t.operand(t.slivers(n)*sliver), t.operand(t.slivers(n)*dstSliver)
				t.fast.Pair(dst.fast, dstSliver, a.fast, stride, p.fast, sliver, width, j, n)
				t.twin.Pair(dst.twin, dstSliver, a.twin, stride, p.twin, sliver, width, j, n)
				t.agree(dst, func(i int) bool {
					row, column := t.place(i, dstSliver)
					return column < 2 && (row <= j || row >= n)
				}, n, j, width)
			}
		}
	})
}

func TestPanelAgainstTwin(t *testing.T) {
	forTables(t, func(t trial) {
		for n := 2; n <= 50; n++ {
			for summed := 2; summed <= n; summed++ {
				k, width := t.rng.IntN(summed/2)*2, 2*t.rng.IntN(3)
				limit, threshold := 1+t.rng.IntN((summed-k)/2), t.rng.Float64()
				stride, sliver := t.slivers(n)*t.lanes, (width+2*limit+1)*t.lanes
				a, p, pivots := t.operand(n*stride), t.operand(t.slivers(n)*sliver), t.operand(limit)
				rows, wantRows := make([]int, limit+1), make([]int, limit+1)
				steps := t.fast.Panel(a.fast, stride, p.fast, sliver, width, k, summed, n, threshold, pivots.fast, rows)
				want := t.twin.Panel(a.twin, stride, p.twin, sliver, width, k, summed, n, threshold, pivots.twin, wantRows)
				if steps != want || !slices.Equal(rows, wantRows) {
					t.Fatalf("%d of %d from %d: took the rows %v, want %v", summed, n, k, rows, wantRows)
				}
				t.agree(pivots, nil, n, summed, k)
				t.agree(a, func(i int) bool { return i%stride <= i/stride || i%stride >= n }, n, summed, k)
				t.agree(p, func(i int) bool {
					row, column := t.place(i, sliver)
					return row >= n || column >= width && row <= k+(column-width)|1
				}, n, summed, k)
			}
		}
	})
}

func TestPanelTakesTheFirstOfEqualPivots(t *testing.T) {
	forTables(t, func(t trial) {
		const n = 24
		for first := 1; first < n; first++ {
			sliver := 3 * t.lanes
			a, p, rows := make([]float64, n*n), make([]float64, t.slivers(n)*sliver), []int{0}
			for i := first; i < n; i++ {
				p[i/t.lanes*sliver+i%t.lanes] = float64(1 - i%2*2)
			}
			if t.fast.Panel(a, n, p, sliver, 0, 0, n, n, 1, []float64{0}, rows) != 1 || rows[0] != first {
				t.Fatalf("took row %d, want %d", rows[0], first)
			}
		}
	})
}

func TestLoadAgainstTwin(t *testing.T) {
	forTables(t, func(t trial) {
		for n := 1; n <= 35; n++ {
			for _, mirror := range []bool{false, true} {
				lo, stride := t.rng.IntN(n), t.slivers(n)*t.lanes
				hi := lo + 1 + t.rng.IntN(n-lo)
				dst, src := t.operand(n*stride), t.operand((n-1)*(n+1)+n)
				t.fast.Load(dst.fast, stride, src.fast, n+1, n, lo, hi, mirror)
				t.twin.Load(dst.twin, stride, src.twin, n+1, n, lo, hi, mirror)
				t.agree(dst, func(at int) bool {
					i, j := at%stride, at/stride
					return lo <= j && j < hi && (i <= j || i >= n)
				}, n, lo, hi, mirror)
			}
		}
	})
}

func TestAsymmetrySeesEveryEntry(t *testing.T) {
	forTables(t, func(t trial) {
		nan, inf := math.NaN(), math.Inf(-1)
		compareAsymmetry(t, t.fast.Asymmetry, t.twin.Asymmetry, []float64{nan, inf, -3, 0})
		compareAsymmetry(t, t.fast.ComplexAsymmetry, t.twin.ComplexAsymmetry,
			[]complex128{complex(nan, 0), complex(0, nan), complex(0, inf), -3, 2i, 0})
	})
}

// compareAsymmetry puts each value, of which the first is NaN and the last 0,
// in each place of a matrix that is otherwise skew.
func compareAsymmetry[T float64 | complex128](t trial, fast, twin func([]T, int, int, int, int) (float64, float64), values []T) {
	for n := 4; n <= 19; n++ {
		stride := n + 1
		a := slices.Repeat(values[:1], n*stride)
		for j := range n {
			clear(a[j*stride:][:n])
		}
		for at := range n * n {
			i, j := at%n, at/n
			lo, hi := t.rng.IntN(min(i, j)+1), min(i, j)+1
			for _, x := range values {
				for _, opposite := range []T{-x, 0} {
					a[j+i*stride], a[i+j*stride] = opposite, x
					largest, defect := fast(a, stride, n, lo, hi)
					wantLargest, wantDefect := twin(a, stride, n, lo, hi)
					if finite := x*0 == 0; finite != (defect*0 == 0) || finite && (largest != wantLargest || defect != wantDefect) {
						t.Fatalf("order %d, %v at (%d, %d): got %v and %v", n, x, i, j, largest, defect)
					}
				}
			}
		}
	}
}

func TestVectorsAgainstTwins(t *testing.T) {
	forTables(t, func(t trial) {
		for n := range 40 {
			x, y := t.operand(n), t.operand(n)
			if got, want := t.fast.Dot(x.fast, y.fast), t.twin.Dot(x.twin, y.twin); !near(got, want) {
				t.Fatalf("length %d: the inner product is %v, want %v", n, got, want)
			}
			t.fast.Axpy(y.fast, x.fast, 0.3)
			t.twin.Axpy(y.twin, x.twin, 0.3)
			t.agree(y, nil, n)
		}
	})
}

func TestAddColumnsAgainstTwins(t *testing.T) {
	forTables(t, func(t trial) {
		for n := 1; n < 52; n++ {
			k, stride, step := n%7, n+n%3, 1+n%2
			y, a, x := t.operand(2*n), t.operand(2*(k+1)*stride), t.operand(2*(k+1)*step)
			t.fast.AddColumns(y.fast[n:], a.fast, stride, x.fast, step, k, 0.3)
			t.twin.AddColumns(y.twin[n:], a.twin, stride, x.twin, step, k, 0.3)
			t.agree(y, nil, "real", n)
			z := mem.Complexes
			t.fast.ComplexAddColumns(z(y.fast), z(a.fast), stride, z(x.fast), step, k, 0.3)
			t.twin.ComplexAddColumns(z(y.twin), z(a.twin), stride, z(x.twin), step, k, 0.3)
			t.agree(y, nil, "complex", n)
		}
	})
}

func TestExchangeAgainstTwin(t *testing.T) {
	forTables(t, func(t trial) {
		for _, n := range []int{2, 3, 7, 8, 9, 16, 21, 400} { // the longest rows are prefetched
			stride, width := t.slivers(n)*t.lanes, n%3*2
			sliver := (width + 2) * t.lanes
			a, p := t.operand(n*stride), t.operand(t.slivers(n)*sliver)
			for range 40 {
				q := t.rng.IntN(n - 1)
				r := q + 1 + t.rng.IntN(n-1-q)
				t.fast.Exchange(a.fast, stride, p.fast, sliver, width, q, r, n)
				t.twin.Exchange(a.twin, stride, p.twin, sliver, width, q, r, n)
			}
			t.agree(a, func(i int) bool { return i%stride <= i/stride || i%stride >= n }, n)
			t.agree(p, nil, n)
		}
	})
}

func TestComplexStepAgainstTwin(t *testing.T) {
	forTables(t, func(t trial) {
		for n := 2; n <= 35; n++ {
			for k := range n {
				sliver, sumsSliver := 5*t.lanes, micro.SumColumns*t.lanes
				sums, re, im := t.operand(t.slivers(n)*sumsSliver), t.operand(t.slivers(n)*sliver), t.operand(t.slivers(n)*sliver)
				got := t.fast.ComplexStep(sums.fast, re.fast, im.fast, sliver, k, n, 0.3-0.7i)
				if want := t.twin.ComplexStep(sums.twin, re.twin, im.twin, sliver, k, n, 0.3-0.7i); got != want {
					t.Fatalf("rows %d to %d: took row %d, want %d", k, n, got, want)
				}
				outside := func(first, sliver int) func(int) bool {
					return func(i int) bool { row, _ := t.place(i, sliver); return row < first || row >= n }
				}
				t.agree(sums, outside(k+1, sumsSliver), k, n)
				t.agree(re, outside(k, sliver), k, n)
				t.agree(im, outside(k, sliver), k, n)
			}
		}
	})
}
