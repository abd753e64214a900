package main

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/planarz/planarz/cmd/planarz/internal/matfile"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/sys/par"
	"github.com/planarz/planarz/pfaff"
)

// exactPfaffians returns the Pfaffian of each matrix of a file of integers.
func (a *app) exactPfaffians(ctx context.Context, m *matfile.Matrix) (pfAnswer, error) {
	const resultBytes, valueBytes = 256, 160
	workers := max(1, min(par.Threads(a.threads), m.Count))
	need := resultBytes*int64(m.Count) + valueBytes*int64(workers*m.Nonzeros()/max(1, m.Count))
	if err := a.checkMemory(fmt.Sprintf("the exact Pfaffian of order %d", m.N), need); err != nil {
		return pfAnswer{}, err
	}
	opts := pfaff.Options{Threads: par.Threads(a.threads) / workers, Kernel: a.kernel, MaxMemory: a.memoryLimit() / int64(workers)}
	values, texts, errs := make([]pfValue, m.Count), make([]string, m.Count), make([]error, m.Count)
	err := par.For(ctx, workers, m.Count, 1, func(k, _ int) {
		if pf, err := exactPfaffian(ctx, m, k, opts); err != nil {
			errs[k] = inBatch(m, k, err)
		} else {
			values[k], texts[k] = pfValue{sign: pf.Sign(), phase: 1, logAbs: logAbs(pf)}, pf.String()
		}
	})
	r := summarize(values, "exact")
	r.exact = texts
	return r, cmp.Or(err, cmp.Or(errs...))
}

// exactPfaffian adds up the values at each place of matrix k, and checks that they are skew.
func exactPfaffian(ctx context.Context, m *matfile.Matrix, k int, opts pfaff.Options) (*big.Int, error) {
	cells, err := m.Integers(ctx, k)
	if err != nil {
		return nil, err
	}
	pair := func(c matfile.Integer) uint64 { return uint64(min(c.Row, c.Col))<<32 | uint64(max(c.Row, c.Col)) }
	slices.SortFunc(cells, func(a, b matfile.Integer) int { return cmp.Compare(pair(a), pair(b)) })
	var entries [][2]int32
	var values []*big.Int
	for len(cells) > 0 && ctx.Err() == nil {
		at, above, below := pair(cells[0]), new(big.Int), new(big.Int)
		i, j := int32(at>>32), int32(at)
		for ; len(cells) > 0 && pair(cells[0]) == at; cells = cells[1:] {
			if cells[0].Row == i {
				above.Add(above, cells[0].Value)
			}
			if cells[0].Col == i {
				below.Add(below, cells[0].Value)
			}
		}
		if above.CmpAbs(below) != 0 || above.Sign() != -below.Sign() {
			return nil, notSkew(int(i), int(j), above, below)
		}
		if above.Sign() != 0 {
			entries, values = append(entries, [2]int32{i, j}), append(values, above)
		}
	}
	if 2*len(entries) < m.N { // some row is empty, and the order may be far more than the file backs up
		return new(big.Int), ctx.Err()
	}
	return pfaff.Exact(ctx, m.N, entries, values, opts)
}

// logAbs returns ln |x|.
func logAbs(x *big.Int) float64 { return scaled.OfBig(new(big.Float).SetInt(x)).LogAbs() }
