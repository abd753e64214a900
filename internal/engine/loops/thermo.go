package loops

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"time"

	"github.com/planarz/planarz/internal/engine"
	"github.com/planarz/planarz/internal/num/scaled"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/internal/sys/par"
)

// With q = exp(−2|K|) for each edge, the mean weight of a state at t times the
// couplings is exp(t Σ|K| + G(t)), where
//
//	exp G(t) = z∅ · Π (1 + qᵗ)/2,  with the weights ±(1 − qᵗ)/(1 + qᵗ).
//
// No two log-weights differ by more than R = 2 Σ|K|, so a step h changes G″ by at most
// the factor exp(Rh). Central differences with Rh = 2^−stepBits are thus exact to
// 2^−2·stepBits of G″, however small that is, if G has enough bits.
const (
	stepBits  = 23
	heatBits  = 2 * stepBits
	leastHeat = -1000 // log₂ of the specific heat below which no digit is sought
)

// Thermo differentiates the mean weight of a state under the couplings k, by three
// wide Pfaffians. known is a number of bits that sufficed for z∅ itself.
func (a *Analysis) Thermo(ctx context.Context, k []float64, known int, o frontal.Options, bill *engine.Bill) (engine.Thermo, error) {
	total, weakest, squares := engine.SumAbs(k), math.Inf(1), 0.0
	if total == 0 {
		return engine.Thermo{}, nil
	}
	for _, x := range k {
		if x = math.Abs(x); x > 0 {
			weakest, squares = min(weakest, x), squares+(1+x)*(1+x)
		}
	}
	matrix, err := a.plainMatrix(ctx, bill)
	if err != nil {
		return engine.Thermo{}, err
	}
	step := stepBits + max(0, math.Ilogb(total)+2) // h = 2^−step
	// The first guess is for a gap of 4|K|, and for a z∅ that had no bits to spare.
	bits := known - 24 + 2*step + heatBits + int(min(4*weakest/math.Ln2, -leastHeat))
	for {
		if bits = max(bits, o.Precision); bits > frontal.MaxBits {
			return engine.Thermo{}, fmt.Errorf("%w even with %d bits", frontal.ErrPrecision, frontal.MaxBits)
		}
		o.Precision = bits
		d, err := matrix.quotients(ctx, k, step, o, bill)
		if err != nil {
			return engine.Thermo{}, err
		}
		noise := d.log2Error + float64(2*step+2) // in G″
		size := math.Log2(max(d.second, 0))
		switch missing := noise + heatBits - max(size, leastHeat); {
		case d.log2Error > -8:
			bits = 2 * d.bits
		case missing > 0 && size < noise+2: // G″ is all noise, and may be far smaller
			bits = d.bits + heatBits + int(min(max(64, noise, -noise), noise-leastHeat))
		case missing > 0:
			bits = d.bits + int(missing) + 8
		default:
			// Each q has 53 bits, which moves the distribution a little but splits no level.
			heat, moved := max(d.second, 0), 16*engine.Epsilon*math.Sqrt(squares)
			rounding := 8*engine.Epsilon*(math.Abs(d.value)+math.Abs(d.first)+float64(len(k))) + moved*math.Sqrt(heat)
			return engine.Thermo{
				Energy: -(exactSumAbs(k) + d.first), EnergyError: rounding + 4*engine.Epsilon*total,
				Entropy: d.value - d.first, EntropyError: rounding,
				SpecificHeat: heat, SpecificHeatError: heat*(moved+math.Exp2(-heatBits)) + math.Exp2(max(noise, leastHeat-heatBits)),
			}, nil
		}
	}
}

func exactSumAbs(k []float64) float64 {
	var sum par.Accumulator
	for _, x := range k {
		sum.Add(math.Abs(x))
	}
	return sum.Value()
}

// plainMatrix returns the matrix without tiles.
func (a *Analysis) plainMatrix(ctx context.Context, bill *engine.Bill) (*Matrix, error) {
	if a.evaluator != nil {
		return a.evaluator.Matrix, nil
	}
	matrix, err := ordered(ctx, a, bill, OfLattice, Of)
	if err == nil {
		a.evaluator, err = matrix.NewEvaluator(a.fronts)
	}
	return matrix, err
}

// quotients is G and its central differences.
type quotients struct {
	value, first, second float64
	log2Error            float64 // of G; +Inf if nothing is known
	bits                 int
}

// quotients evaluates G at 1 and 1 ± 2^−step.
func (x *Matrix) quotients(ctx context.Context, k []float64, step int, o frontal.Options, bill *engine.Bill) (quotients, error) {
	w := newTempered(k, uint(o.Precision+128))
	if need := w.bytes(); o.MaxMemory > 0 {
		if need >= o.MaxMemory {
			return quotients{}, &mem.LimitError{What: fmt.Sprintf("the weights in %d bits", o.Precision), Need: 2 * need, Limit: o.MaxMemory}
		}
		o.MaxMemory -= need
	}
	e, err := x.NewEvaluator(o)
	if err != nil {
		return quotients{}, err
	}
	e.values = frontal.Values{Big: w.filler(e), Signs: x.variants, Deep: x.deep, Whole: true}
	d := quotients{log2Error: math.Inf(-1)}
	var g [3]*big.Float // exp G, up to a constant factor
	for i, side := range [3]float64{0, 1, -1} {
		start := time.Now()
		scale, err := w.set(ctx, math.Ldexp(side, -step))
		if err != nil {
			return d, err
		}
		z, err := e.sum(ctx, Weights{}, e.solver.Pfaffian)
		bill.Book(&z, start)
		if d.bits = z.Bits; err != nil || z.Big == nil || z.Log2Error > -8 {
			return quotients{log2Error: math.Inf(1), bits: z.Bits}, err
		}
		if side == 0 {
			d.value = z.LogAbs + scaled.OfBig(scale).LogAbs()
		}
		g[i], d.log2Error = scale.Mul(scale, z.Big), max(d.log2Error, z.Log2Error, -float64(z.Bits))
	}
	// lessOne returns (a/b − 1) · 2^exp.
	lessOne := func(a, b *big.Float, exp int) float64 {
		r := new(big.Float).Sub(a, b)
		f, _ := r.SetMantExp(r.Quo(r, b), exp).Float64()
		return f
	}
	d.first = math.Ldexp(math.Log1p(lessOne(g[1], g[2], 0)), step-1)
	d.second = lessOne(g[1].Mul(g[1], g[2]), g[0].Mul(g[0], g[0]), 2*step)
	return d, nil
}
