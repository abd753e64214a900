package loops

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/planarz/planarz/internal/pfaffian/frontal"
)

// Weights are the weights of a Graph's links.
type Weights struct {
	C []float64

	// The first Wide weights are tanh K, for when they are needed to more than 53
	// bits. ±Inf is allowed. K is called only then, but often and concurrently.
	Wide int
	K    func() []float64

	logs []float64 // if not nil, the logarithms of all the weights, which may be too small for float64

	Twists bool // on a torus, Result.Sums has |z∅| with the weights negated on no seam, the rows', the columns' and both
}

// Tanh returns the weights c, the first of which are tanh k.
func Tanh(c, k []float64) Weights {
	return Weights{C: c, Wide: len(k), K: func() []float64 { return k }}
}

// Evaluator computes z∅ on one Matrix for one set of weights after another. It
// serves one goroutine at a time.
type Evaluator struct {
	*Matrix
	solver  *frontal.Solver
	values  frontal.Values
	weights Weights
}

// NewEvaluator checks the options.
func (x *Matrix) NewEvaluator(o frontal.Options) (*Evaluator, error) {
	solver, err := frontal.NewSolver(x.plan, o)
	if err != nil {
		return nil, err
	}
	e := &Evaluator{Matrix: x, solver: solver}
	e.values = frontal.Values{Float: e.fill, Big: e.fillBig, Likely: e.likelyBits, Signs: x.variants, Deep: x.deep}
	return e, nil
}

// ErrCancelled says that z∅ is zero as far as the weights can tell.
var ErrCancelled = errors.New("the loops cancel to within the rounding of their weights")

// Sum returns z∅, the sum over the even subgraphs of the product of their weights.
func (e *Evaluator) Sum(ctx context.Context, w Weights) (frontal.Result, error) {
	return e.checked(ctx, w, e.solver.Pfaffian)
}

// elimination is a Solver's Pfaffian or its Factorize.
type elimination func(context.Context, *frontal.Values) (frontal.Result, error)

// checked is sum, with the rounding of the weights in the estimate of the error.
func (e *Evaluator) checked(ctx context.Context, w Weights, eliminate elimination) (frontal.Result, error) {
	r, err := e.sum(ctx, w, eliminate)
	if err != nil || r.Bits == 53 || w.Wide == len(w.C) {
		return r, err
	}
	// More bits cannot mend weights that have only 53. Shake their last bits and
	// see how far the sum moves.
	given, random := w.C, rand.New(rand.NewPCG(1, 2))
	w.C = slices.Clone(given)
	for round := range shakes {
		for k := w.Wide; k < len(given); k++ {
			by := shakeSize * (1 + random.Float64()) / 2
			if round > 0 && random.IntN(2) == 0 {
				by = -by
			}
			w.C[k] = given[k] - by*math.Copysign(1, given[k])
		}
		shaken, err := e.sum(ctx, w, e.solver.Pfaffian)
		r.Flops += shaken.Flops
		r.Error += math.Abs(shaken.LogAbs - r.LogAbs)
		r.Doubtful = r.Error > 2*frontal.Tolerance(e.plan.Order())
		if err == nil && (shaken.Sign() != r.Sign() || !(r.Error < 1)) {
			err = ErrCancelled
		}
		if err != nil {
			return r, err
		}
	}
	return r, nil
}

// A weight of 53 bits is a difference of probabilities, so its error does not
// shrink with it, and neither does the shake. The moves of several weights can
// cancel in one shake, hence a few. The first moves all towards zero, as equal
// tables err alike; the others have random signs.
const (
	shakes    = 3
	shakeSize = 0x1p-47
)

func (e *Evaluator) sum(ctx context.Context, w Weights, eliminate elimination) (frontal.Result, error) {
	e.weights = w
	defer func() { e.weights = Weights{} }()
	e.values.MaxBits, e.values.Sums = 0, twisted(e.variants, w.Twists)
	if w.Wide < len(w.C) {
		e.values.MaxBits = 1024 // such a sum can be exactly zero
	}
	r, err := eliminate(ctx, &e.values)
	if errors.Is(err, frontal.ErrPrecision) && e.values.MaxBits != 0 {
		err = ErrCancelled
	}
	r.Phase *= complex(float64(cmp.Or(e.sign, r.Sign())), 0)
	if e.variants != nil {
		r = r.Scaled(-1)
	}
	return r, err
}

// constant returns the value of a weight index below zero.
func constant(index int32, variant int) float64 {
	if crossed := variant & int(unit-index); crossed == 1 || crossed == 2 {
		return -1
	}
	return 1
}

// factor returns the w of leg l.
func (e *Evaluator) factor(l int32, variant int) float64 {
	var w float64
	if index := e.weight[l]; index >= 0 {
		w = e.weights.C[index]
	} else {
		w = constant(index, variant)
	}
	return math.Float64frombits(math.Float64bits(w) ^ uint64(e.flags[l]&negative)<<62)
}

// maxLegs is the most legs of a node: four and a stub.
const maxLegs = 5

// tripleSign returns the sign that turns the w of a triple's leg into the entry
// between its other two: the product of all three legs' signs.
func (e *Evaluator) tripleSign(first int32) float64 {
	return 1 - float64((e.flags[first]^e.flags[first+1]^e.flags[first+2])&negative)
}

// fillBatch is how many nodes' factors are fetched together.
const fillBatch = 32

// factors is factor for the legs from first on. It has no branch that is hard to
// foresee, so the cache misses of shuffled weights overlap.
func (e *Evaluator) factors(w []float64, first int32, variant int) {
	indices, flags := e.weight[first:][:len(w)], e.flags[first:][:len(w)]
	if c := e.weights.C; len(c) > 0 { // a lone spin has stubs only
		for i, index := range indices {
			w[i] = c[max(index, 0)]
		}
	}
	for i, index := range indices {
		bits := math.Float64bits(w[i])
		if index == unit {
			bits = math.Float64bits(1)
		}
		if w[i] = math.Float64frombits(bits ^ uint64(flags[i]&negative)<<62); index < unit {
			w[i] = e.factor(first+int32(i), variant)
		}
	}
}

func (e *Evaluator) fill(variant, lo, hi int, dst []float64) {
	var room [fillBatch * maxLegs]float64
	var ahead []float64
	for v := lo; v < hi; v++ {
		first, k := e.start[v], e.start[v+1]-e.start[v]
		if len(ahead) == 0 {
			ahead = room[:e.start[min(v+fillBatch, hi)]-first]
			e.factors(ahead, first, variant)
		}
		w := ahead[:k]
		ahead = ahead[k:]
		switch {
		case k == 4:
			*(*[6]float64)(dst) = [6]float64{w[0] * w[1], w[0] * w[2], w[0] * w[3], w[1] * w[2], w[1] * w[3], w[2] * w[3]}
			dst = dst[6:]
		case e.flags[first]&opposite != 0:
			s := e.tripleSign(first)
			dst[0], dst[1], dst[2] = s*w[2], s*w[1], s*w[0]
			dst = dst[3:]
		default:
			for i := range k {
				for _, wj := range w[i+1 : k] {
					dst[0], dst = w[i]*wj, dst[1:]
				}
			}
		}
	}
}
