package lanes

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/planarz/planarz/internal/micro"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/testkit"
	"github.com/planarz/planarz/kernel"
)

// A part has three pivots and leaves four variables. Its weights are One and five more.
const partOrder, partLeft, partWeights = 10, 4, 6

func randomPart(rng *rand.Rand) (adds []add) {
	for k := Var(partLeft); k < partOrder; k += 2 {
		adds = append(adds, add{k, k + 1, One, One, rng.IntN(2) == 0})
	}
	for range 25 {
		x := add{Var(rng.IntN(partOrder)), Var(rng.IntN(partOrder)), rng.IntN(partWeights), rng.IntN(partWeights), rng.IntN(2) == 0}
		if x.a == One && x.b == One {
			x.i %= partLeft // so that the pivots stay near 1
		}
		if x.i != x.j {
			adds = append(adds, x)
		}
	}
	return adds
}

func (x add) sign() int {
	if x.neg {
		return -1
	}
	return 1
}

func newVars(w *Writer, n int) (vars []Var) {
	for range n {
		vars = append(vars, w.New())
	}
	return vars
}

// Four copies of a random part share their variables, of which the script takes one more pair.
func TestScriptsGiveTheSchurComplement(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 40 {
		adds, part := randomPart(rng), Writer{Weights: partWeights}
		vars := newVars(&part, partOrder)
		for _, x := range adds {
			part.Add(x.i, x.j, x.sign(), x.a, x.b)
		}
		for k := partLeft; k < partOrder; k += 2 {
			part.Eliminate(vars[k], vars[k+1])
		}
		formula, w := part.Formula(vars[:partLeft]), Writer{Weights: 2}
		shared := newVars(&w, partLeft)
		var first [CopyStride]int
		for c := range first {
			first[c] = w.Include(formula, shared)
		}
		w.Add(shared[2], shared[3], -1, One, 1)
		w.Eliminate(shared[2], shared[3])
		script := w.Finish(shared[:2])

		var pivots []micro.Pivots
		seed := rng.Uint64()
		for _, kind := range kernel.Available() {
			rng := rand.New(rand.NewPCG(seed, 0))
			r := script.NewRunner(micro.Tables[string(kind)])
			for range 2 { // it leaves nothing behind
				wanted := loadRandom(rng, r, adds, first)
				r.Run()
				for lane, want := range wanted {
					if got := [2]float64{r.Out[0][lane], r.Product[lane]}; !testkit.Close(got[0], want[0], 1e-11) || !testkit.Close(got[1], want[1], 1e-11) {
						t.Fatalf("trial %d, %s: the entry and the product are %v, want %v", trial, kind, got, want)
					}
				}
			}
			pivots = append(pivots, r.Pivots)
		}
		for k := range pivots {
			if !testkit.AllNear(mem.Floats(pivots[k : k+1])[micro.ScriptLanes:], mem.Floats(pivots[:1])[micro.ScriptLanes:], 1e-9) {
				t.Fatalf("trial %d: the kernels differ: %+v", trial, pivots)
			}
		}
	}
}

// loadRandom sets the weights, and returns for each lane the entry that is left and the
// product of the pivots, by dense algebra.
func loadRandom(rng *rand.Rand, r *Runner, adds []add, first [CopyStride]int) (wanted [micro.ScriptLanes][2]float64) {
	const inner = partOrder - partLeft
	const n = partLeft + CopyStride*inner
	for lane := range wanted {
		a := mat.NewDense(n, n, nil)
		put := func(i, j int, x float64) {
			a.Set(i, j, a.At(i, j)+x)
			a.Set(j, i, -a.At(i, j))
		}
		r.Weights[1][lane] = 50 + rng.Float64()
		put(2, 3, -r.Weights[1][lane])
		for c, at := range first {
			weights := [partWeights]float64{One: 1}
			for k := 1; k < partWeights; k++ {
				weights[k] = (rng.Float64() - 0.5) / 4
				r.Weights[at+(k-1)*CopyStride][lane] = weights[k]
			}
			place := func(v Var) int { return int(v) + min(int(v)/partLeft, 1)*c*inner }
			for _, x := range adds {
				put(place(x.i), place(x.j), float64(x.sign())*weights[x.a]*weights[x.b])
			}
		}
		var solved mat.Dense
		if solved.Solve(a.Slice(2, n, 2, n), a.Slice(2, n, 0, 1)) != nil {
			return wanted
		}
		wanted[lane] = [2]float64{a.At(1, 0) - mat.Dot(a.RowView(1).(*mat.VecDense).SliceVec(2, n), solved.ColView(0)), math.Sqrt(mat.Det(a.Slice(2, n, 2, n)))}
	}
	return wanted
}
