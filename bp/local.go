package bp

import (
	"math"

	"github.com/planarz/planarz/internal/num/logspace"
)

// This file has the algebra of one edge or factor under given cavity fields,
// in logarithms, so that it holds for couplings and fields of any size.

// negligible is the x beyond which 1 + e^−x rounds to 1.
const negligible = 37

// logOf is math.Log, right for subnormal numbers on every architecture.
func logOf(x float64) float64 {
	if x < 0x1p-1000 {
		return math.Log(x*0x1p100) - 100*math.Ln2
	}
	return math.Log(x)
}

// decay returns e^−x for x ≥ 0, or 0 if that is nothing beside 1.
func decay(x float64) float64 {
	if x > negligible {
		return 0
	}
	return math.Exp(-x)
}

// sech returns 1/cosh h, the standard deviation of a spin in the field h.
func sech(h float64) float64 {
	e := math.Exp(-math.Abs(h))
	return 2 * e / (1 + e*e)
}

// edgeMessage returns atanh(tanh j · tanh a): what an edge of coupling j sends
// to one end when the other has the cavity field a.
func edgeMessage(j, a float64) float64 {
	x, y := math.Abs(j), math.Abs(a)
	u := min(x, y) + 0.5*math.Log((1+decay(2*(x+y)))/(1+decay(2*math.Abs(x-y))))
	if (j < 0) != (a < 0) {
		return -u
	}
	return u
}

// edgeLogs returns the log weights of the four states of an edge.
func edgeLogs(j, a, b float64) [4]float64 {
	return [4]float64{j - a - b, -j - a + b, -j + a - b, j + a + b}
}

// edgeLogSum returns the logarithm of the total weight of an edge.
func edgeLogSum(j, a, b float64) float64 {
	logs := edgeLogs(j, a, b)
	return logSum(logs[:])
}

// effectiveCoupling returns atanh c for the correlation coefficient c of an
// edge's belief. With A, B, C = cosh 2a, cosh 2b, cosh 2j it is
//
//	asinh(sinh 2j / √(AB + AC + BC + 1)),
//
// in which nothing cancels.
func effectiveCoupling(j, a, b float64) float64 {
	if j == 0 || a == 0 && b == 0 {
		return j
	}
	la, lb, lc := logspace.Cosh(2*a), logspace.Cosh(2*b), logspace.Cosh(2*j)
	logs := [4]float64{la + lb, la + lc, lb + lc, 2 * math.Ln2}
	x := math.Abs(j)
	logSinh := 2*x + logOf(-math.Expm1(-4*x)) - 0.5*logSum(logs[:])
	if logSinh > negligible {
		return math.Copysign(logSinh+math.Ln2, j)
	}
	return math.Copysign(math.Asinh(math.Exp(logSinh)), j)
}

// logSum returns ln Σ e^x over logs, of which at least one is finite.
func logSum(logs []float64) float64 {
	top := math.Inf(-1)
	for _, l := range logs {
		if l > top {
			top = l
		}
	}
	sum := 0.0
	for _, l := range logs {
		sum += decay(top - l)
	}
	return top + math.Log(sum)
}

// normalise turns log weights into probabilities in place.
func normalise(logs []float64) {
	total := logSum(logs)
	for x, l := range logs {
		logs[x] = math.Exp(l - total)
	}
}

// tilt returns logs + Σ cavity[k]·s_k for each state, reusing buf.
func tilt(buf, logs, cavity []float64) []float64 {
	buf = append(buf[:0], logs...)
	buf[0] = 0
	for k, a := range cavity {
		for x := 1<<k - 1; x >= 0; x-- {
			buf[2*x], buf[2*x+1] = buf[x]-a, buf[x]+a
		}
	}
	for x, l := range logs {
		buf[x] += l
	}
	return buf
}

// bitOf returns the bit of a table's index that holds variable k of arity.
func bitOf(k, arity int) int { return 1 << (arity - 1 - k) }

// spinOf returns the spin that the given bit of index x stands for.
func spinOf(x, bit int) float64 {
	if x&bit != 0 {
		return 1
	}
	return -1
}

// tops returns the largest log weight with the bit clear, and with it set.
func tops(logs []float64, bit int) (top0, top1 float64) {
	top0, top1 = math.Inf(-1), math.Inf(-1)
	for x, l := range logs {
		if x&bit == 0 {
			top0 = max(top0, l)
		} else {
			top1 = max(top1, l)
		}
	}
	return top0, top1
}

// marginalField returns the half log-odds of one bit under the log weights.
func marginalField(logs []float64, bit int) float64 {
	top0, top1 := tops(logs, bit)
	var sum0, sum1 float64
	for x, l := range logs {
		if x&bit == 0 { // in mirrored order, so that a symmetric table gives exactly 0
			sum0 += decay(top0 - l)
			sum1 += decay(top1 - logs[len(logs)-1-x])
		}
	}
	return 0.5 * (top1 - top0 + math.Log(sum1/sum0))
}

// edgeSlope returns edgeMessage(j, a) and its derivative by a.
func edgeSlope(j, a float64) (u, slope float64) {
	x, y := math.Abs(j), math.Abs(a)
	far, near := decay(2*(x+y)), decay(2*math.Abs(x-y))
	u = min(x, y) + 0.5*math.Log((1+far)/(1+near))
	if slope = 1; x < y {
		slope = near
	}
	slope = math.Copysign(slope/(1+near)-far/(1+far), j)
	if (j < 0) != (a < 0) {
		u = -u
	}
	return u, slope
}

// respond returns marginalField(logs, bit i) and sets row[j] to its derivative by
// the cavity field of each variable j, P(j = 1 | i = 1) − P(j = 1 | i = 0).
func respond(logs []float64, i int, row []float64) float64 {
	bit, last := bitOf(i, len(row)), len(logs)-1
	top0, top1 := tops(logs, bit)
	var sum0, sum1 float64
	var ones0, ones1 [64]float64
	for x, l := range logs {
		if x&bit != 0 {
			continue
		}
		w0, w1 := decay(top0-l), decay(top1-logs[last-x])
		sum0, sum1 = sum0+w0, sum1+w1
		for j := range row {
			if x&bitOf(j, len(row)) != 0 {
				ones0[j] += w0
			} else {
				ones1[j] += w1
			}
		}
	}
	for j := range row {
		row[j] = ones1[j]/sum1 - ones0[j]/sum0
	}
	return 0.5 * (top1 - top0 + math.Log(sum1/sum0))
}
