package bp

import (
	"context"
	"math"
	"slices"

	"github.com/planarz/planarz/bp/internal/sweeps"
	"github.com/planarz/planarz/internal/sys/par"
)

// This file reads the results of package sweeps, in which an edge has w = e^−2J
// and sees the odds x = e^2a and y = e^2b.

// batch is how many edges get their exponentials at a time. In a loop of their own
// they overlap, where in one with the divisions each would wait for the last.
const batch = 64

// oddsResult describes s, with one pass over the edges for the residual and ln Z.
func oddsResult(ctx context.Context, p *problem, s *sweeps.State, opts Options) (*Result, error) {
	r := &Result{Sweeps: s.Sweeps, p: p, cavity: s.Cavity, total: s.Total, odds: true, opts: opts}
	residuals := make([]float64, len(p.edges)/chunk+1)
	edges, err := par.Sum(ctx, opts.Threads, len(p.edges), chunk, func(lo, hi int) float64 {
		sum := logProduct{pending: 1}
		least, most := 1.0, 1.0 // of the ratios of a fresh message to the old
		var weights [batch]float64
		for e := lo; e < hi; e++ {
			if (e-lo)%batch == 0 {
				for k, j := range p.couplings[e:min(e+batch, hi)] {
					scale, rest := expm1Parts(-2 * j)
					weights[k] = scale + scale*rest
				}
			}
			j, x, y := p.couplings[e], s.Cavity[2*e], s.Cavity[2*e+1]
			tx, ty, w := s.Total[p.edges[e][0]], s.Total[p.edges[e][1]], weights[(e-lo)%batch]
			for _, ratio := range [2]float64{x * (y + w) / (tx * (y*w + 1)), y * (x + w) / (ty * (x*w + 1))} {
				if ratio < least {
					least = ratio
				}
				if ratio > most {
					most = ratio
				}
			}
			sum.Add(j)
			sum.mul((x*y + 1 + w*(x+y)) / ((1 + tx) * (1 + ty)) * math.Sqrt(tx*ty/(x*y)))
		}
		residuals[lo/chunk] = 0.5 * math.Log(max(most, 1/least))
		return sum.log()
	})
	if err != nil {
		return nil, err
	}
	variables, err := par.Sum(ctx, opts.Threads, p.n, chunk, func(lo, hi int) float64 {
		sum := logProduct{pending: 1}
		for _, odds := range s.Total[lo:hi] {
			sum.mul((1 + odds) * (1 + odds) / odds)
		}
		return sum.log() / 2
	})
	r.LogZ, r.Residual = p.offset+variables+edges, slices.Max(residuals)
	return r, err
}

// weakEdge returns w = e^−2|j|, and 1 − w² with the sign of j.
func weakEdge(j float64) (w, gap float64) {
	scale, rest := expm1Parts(-2 * math.Abs(j))
	w = scale + scale*rest
	return w, math.Copysign((1-scale-scale*rest)*(1+w), j)
}

// oddsCorrelation returns sinh 2j / √((cosh 2a + cosh 2j)(cosh 2b + cosh 2j)).
func oddsCorrelation(j, x, y float64) float64 {
	w, gap := weakEdge(j)
	return weakCorrelation(w, gap, x, y)
}

// oddsCorrelations is oddsCorrelation for many edges.
func oddsCorrelations(dst, couplings, cavity []float64) {
	var weights [batch]float64
	for lo := 0; lo < len(dst); lo += batch {
		part := dst[lo:min(lo+batch, len(dst))]
		for k := range part {
			weights[k], part[k] = weakEdge(couplings[lo+k])
		}
		for k, gap := range part {
			part[k] = weakCorrelation(weights[k], gap, cavity[2*(lo+k)], cavity[2*(lo+k)+1])
		}
	}
}

func weakCorrelation(w, gap, x, y float64) float64 {
	c := gap * math.Sqrt(x*y/((x+w)*(x*w+1)*(y+w)*(y*w+1)))
	if math.Abs(c) > 1 {
		return math.Copysign(1, c)
	}
	return c
}

// oddsCoupling is effectiveCoupling for odds.
func oddsCoupling(j, x, y float64) float64 {
	if x == 1 && y == 1 {
		return j
	}
	w, gap := weakEdge(j)
	a, b := x+1/x, y+1/y
	return math.Asinh(gap / math.Sqrt(w*(w*(a*b+4)+(1+w*w)*(a+b))))
}
