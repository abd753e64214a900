package kernel

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/planarz/planarz/internal/micro"
)

// subset returns a random ascending choice among n rows, with the last one in it.
func (t trial) subset(n int) (rows []int32) {
	share := t.rng.Float64()
	for i := range int32(n) {
		if t.rng.Float64() < share || int(i) == n-1 {
			rows = append(rows, i)
		}
	}
	return rows
}

func TestMergeAgainstTwin(t *testing.T) {
	forTables(t, func(t trial) {
		for n := 2; n < 60; n++ {
			stride := t.slivers(n) * t.lanes
			var src [2]operand
			var columns [2][]int
			var rows [2][]int32
			for k := range src {
				chosen := t.subset(n)
				src[k], columns[k], rows[k] = t.operand(n*n), make([]int, n), make([]int32, 2*t.slivers(n))
				for j := range columns[k] {
					columns[k][j] = -1
				}
				for i := len(chosen) - 1; i >= 0; i-- {
					s := 2 * (int(chosen[i]) / t.lanes)
					columns[k][chosen[i]], rows[k][s] = i*n, int32(i)
					rows[k][s+1] |= 1 << (int(chosen[i]) % t.lanes)
				}
			}
			dst := t.operand(n * stride)
			t.fast.Merge(dst.fast, stride, n, n-1-n/40, src[0].fast, columns[0], rows[0], src[1].fast, columns[1], rows[1])
			t.twin.Merge(dst.twin, stride, n, n-1-n/40, src[0].twin, columns[0], rows[0], src[1].twin, columns[1], rows[1])
			t.agree(dst, func(i int) bool { return i%stride >= n }, n)
		}
	})
}

func TestCompressAgainstTwin(t *testing.T) {
	forTables(t, func(t trial) {
		for n := 1; n < 60; n++ {
			chosen, stride := t.subset(n), t.slivers(n)*t.lanes
			var rows []int32
			for i, row := range chosen {
				if top := row &^ int32(t.lanes-1); i == 0 || rows[len(rows)-3] != top {
					rows = append(rows, top, int32(i), 0)
				}
				rows[len(rows)-1] |= 1 << (int(row) % t.lanes)
			}
			m := len(chosen)
			src, dst := t.operand(n*stride), t.operand(m*m+t.lanes)
			t.fast.Compress(dst.fast, m, src.fast, stride, chosen, rows)
			t.twin.Compress(dst.twin, m, src.twin, stride, chosen, rows)
			t.agree(dst, func(i int) bool { return i >= m*m }, n)
		}
	})
}

func TestUnpackAndMirrorAgainstTwin(t *testing.T) {
	forTables(t, func(t trial) {
		for blocks := range 5 {
			stride := 5*t.lanes + 1
			src, column, dst := t.operand(stride*stride), t.operand(blocks*t.lanes), t.operand(stride*stride)
			t.fast.Unpack(column.fast, src.fast, stride, blocks, -0.3)
			t.twin.Unpack(column.twin, src.twin, stride, blocks, -0.3)
			t.agree(column, nil, "unpack", blocks)
			t.fast.Mirror(dst.fast, src.fast, stride, blocks)
			t.twin.Mirror(dst.twin, src.twin, stride, blocks)
			t.agree(dst, nil, "mirror", blocks)
		}
	})
}

func TestRecurAgainstTwin(t *testing.T) {
	forTables(t, func(t trial) {
		const lStride = 23
		for round := range 400 {
			blocks, cols := 1+t.rng.IntN(7), 2+2*t.rng.IntN(t.lanes/2)
			stride, index := blocks*t.lanes+3, make([]int32, t.rng.IntN(12))
			for k := range index {
				index[k] = t.rng.Int32N(lStride)
			}
			add, diagonal := round%2 == 0, t.rng.IntN(4)-1
			c, a, l := t.operand(cols*stride), t.operand(len(index)*stride), t.operand(cols*lStride)
			t.fast.Recur(c.fast, stride, a.fast, l.fast, lStride, index, blocks, cols, add, diagonal)
			t.twin.Recur(c.twin, stride, a.twin, l.twin, lStride, index, blocks, cols, add, diagonal)
			t.agree(c, nil, blocks, cols, len(index), add, diagonal)
		}
	})
}

func TestAddDoubleAgainstBigFloat(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	doubles := func(n int) (x []float64) {
		for range n {
			hi := 2*rng.Float64() - 1
			x = append(x, hi, hi*0x1p-54*rng.Float64())
		}
		return x
	}
	exact := func(x []float64) *big.Float {
		return new(big.Float).SetPrec(400).Add(big.NewFloat(x[0]), big.NewFloat(x[1]))
	}
	for kind, table := range micro.Tables {
		for n := range 20 {
			before, x, y, f := doubles(n+guard), doubles(n), doubles(n), doubles(2)
			z := append([]float64(nil), before...)
			table.AddDouble(z[:2*n], x, y, f[0], f[1], f[2], f[3])
			for i := 0; i < len(z); i += 2 {
				want, tolerance := exact(before[i:]), 0.0
				if i < 2*n {
					ax, by := exact(f), exact(f[2:])
					want.Add(want, ax.Mul(ax, exact(x[i:]))).Add(want, by.Mul(by, exact(y[i:])))
					tolerance = 0x1p-103
				}
				if off, _ := want.Sub(want, exact(z[i:])).Float64(); !(math.Abs(off) <= tolerance) {
					t.Fatalf("%s: number %d of %d is off by %g", kind, i/2, n, off)
				}
			}
		}
	}
}
