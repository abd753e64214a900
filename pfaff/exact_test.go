package pfaff_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/planarz/planarz/internal/testkit/graphs"
	"github.com/planarz/planarz/kernel"
	"github.com/planarz/planarz/pfaff"
)

func ExampleExact() {
	entries := [][2]int32{{0, 1}, {2, 3}, {0, 2}, {1, 3}}
	values := []*big.Int{big.NewInt(1e18 + 1), big.NewInt(1e18 - 1), big.NewInt(1e18), big.NewInt(1e18)}
	fmt.Println(pfaff.Exact(context.Background(), 4, entries, values, pfaff.Options{}))
	// Output: -1 <nil>
}

// fractionFree is the Pfaffian by an elimination in whole numbers, each of which
// is the Pfaffian of a minor.
func fractionFree(n int, entries [][2]int32, values []*big.Int) *big.Int {
	a := make([][]big.Int, n)
	for i := range a {
		a[i] = make([]big.Int, n)
	}
	for k, e := range entries {
		a[e[0]][e[1]].Add(&a[e[0]][e[1]], values[k])
		a[e[1]][e[0]].Neg(&a[e[0]][e[1]])
	}
	last, sign, t := big.NewInt(1), int64(1), new(big.Int)
	for k := 0; k < n; k += 2 {
		r := k + 1
		for r < n && a[k][r].Sign() == 0 {
			r++
		}
		if r == n {
			return new(big.Int)
		}
		if r > k+1 {
			a[k+1], a[r], sign = a[r], a[k+1], -sign
			for _, row := range a {
				row[k+1], row[r] = row[r], row[k+1]
			}
		}
		for i := k + 2; i < n; i++ {
			for j := i + 1; j < n; j++ {
				x := a[i][j].Mul(&a[i][j], &a[k][k+1])
				x.Sub(x, t.Mul(&a[k][i], &a[k+1][j])).Add(x, t.Mul(&a[k][j], &a[k+1][i])).Quo(x, last)
				a[j][i].Neg(x)
			}
		}
		last = &a[k][k+1]
	}
	return t.Mul(last, big.NewInt(sign))
}

func TestExactAgainstFractionFree(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 7))
	draws := []func() *big.Int{
		func() *big.Int { return big.NewInt(rng.Int64N(3) - 1) },
		func() *big.Int { return big.NewInt(rng.Int64() >> rng.IntN(20) * (rng.Int64N(2)*2 - 1)) },
		// The first primes divide most of these, so pivots vanish there alone.
		func() *big.Int { return big.NewInt([]int64{8388593, -8388587, 8388593 * 8388581, 1}[rng.IntN(4)]) },
		func() *big.Int { return new(big.Int).Exp(big.NewInt(rng.Int64N(2001)-1000), big.NewInt(15), nil) },
	}
	nonzero := 0
	for trial := range uint64(240) {
		n, entries := graphs.Complete(int(trial % 13))
		switch trial % 5 {
		case 1:
			n, entries = graphs.Grid(6, 5+int(trial%3))
		case 2:
			n, entries = graphs.Triangulation(40, trial)
		case 3:
			n, entries = graphs.Torus(6, 7)
			entries = graphs.Dilute(entries, 0.15, trial)
		}
		n, entries = graphs.Shuffle(n, append(entries, entries[:len(entries)/4]...), trial)
		values := make([]*big.Int, len(entries))
		for k := range values {
			values[k] = draws[trial%4]()
		}
		want := fractionFree(n, entries, values)
		nonzero += want.Sign() & 1
		for threads, kind := range kernel.Available() {
			got, err := pfaff.Exact(t.Context(), n, entries, values, pfaff.Options{Kernel: kind, Threads: threads + 1})
			if err != nil || got.Cmp(want) != 0 {
				t.Fatalf("trial %d, order %d, %s: got %v, %v, want %v", trial, n, kind, got, err, want)
			}
		}
	}
	if nonzero < 150 {
		t.Errorf("only %d Pfaffians are not zero", nonzero)
	}
}

// Pf(B J Bᵀ) = det B, at an order at which the front is reduced on the way.
func TestExactOfACongruence(t *testing.T) {
	const n = 560
	rng := rand.New(rand.NewPCG(2, 7))
	b, want := make([][n]int64, n), big.NewInt(1)
	for i := range b {
		for range 3 {
			b[i][rng.IntN(i+1)] = rng.Int64N(3) - 1
		}
		b[i][i] = []int64{1, -1, 2, 3}[rng.IntN(4)]
		want.Mul(want, big.NewInt(b[i][i]))
	}
	rng.Shuffle(n, func(i, j int) {
		if b[i], b[j] = b[j], b[i]; i != j {
			want.Neg(want)
		}
	})
	_, entries := graphs.Complete(n)
	values := make([]*big.Int, len(entries))
	for k, e := range entries {
		x, y, sum := &b[e[0]], &b[e[1]], int64(0)
		for l := 0; l < n; l += 2 {
			sum += x[l]*y[l+1] - x[l+1]*y[l]
		}
		values[k] = big.NewInt(sum)
	}
	if got, err := pfaff.Exact(t.Context(), n, entries, values, pfaff.Options{}); err != nil || got.Cmp(want) != 0 {
		t.Errorf("got %v, %v, want %v", got, err, want)
	}
}

// One pair meets Hadamard's bound, so a prime too few would show.
func TestExactAtTheBound(t *testing.T) {
	for bits := range uint(200) {
		x := new(big.Int).Lsh(big.NewInt(int64(bits%2)*2-1), bits*bits/16)
		if got, err := pfaff.Exact(t.Context(), 2, [][2]int32{{0, 1}}, []*big.Int{x}, pfaff.Options{}); err != nil || got.Cmp(x) != 0 {
			t.Fatalf("got %v, %v, want %v", got, err, x)
		}
	}
}

func TestExactRefusals(t *testing.T) {
	one, pair := big.NewInt(1), [][2]int32{{0, 1}}
	for want, values := range map[string][]*big.Int{"0 values": {}, "nil": {nil}, "digits": {new(big.Int).Lsh(one, 13e6)}} {
		if _, err := pfaff.Exact(t.Context(), 2, pair, values, pfaff.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := pfaff.Exact(t.Context(), 2, pair, []*big.Int{one}, pfaff.Options{MaxMemory: 1000}); !errors.Is(err, pfaff.ErrMemory) {
		t.Errorf("in 1000 bytes: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := pfaff.Exact(ctx, 2, pair, []*big.Int{one}, pfaff.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}
