package model

import "math"

// The generator gives the same bits everywhere. It uses only the operations
// that IEEE 754 rounds exactly, and every product that feeds a sum is wrapped
// in float64(), which forbids the compiler to fuse the two.

// stream is a counter-based generator: draw i is the SplitMix64 finaliser of
// key + i·golden, so any range of draws can be made alone.
type stream uint64

const golden = 0x9e3779b97f4a7c15

func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// newStream returns the stream of a seed for one purpose.
func newStream(seed, purpose uint64) stream { return stream(mix(mix(seed+golden) + purpose)) }

func (s stream) bits(i int) uint64 { return mix(uint64(s) + uint64(i)*golden) }

// The ziggurat covers f(x) = exp(−x²/2), x ≥ 0, with 256 layers of equal area.
// Layer i spans heights y[i] to y[i+1] and is x[i] wide; layer 0 holds the tail.
const (
	tailStart  = 3.6541528853610088
	tailHeight = 0.001260285930498598
	layerArea  = 0.004928673233974655
)

var ziggurat = func() (z struct{ x, y [257]float64 }) {
	z.x[0], z.x[1], z.y[1], z.y[256] = layerArea/tailHeight, tailStart, tailHeight, 1
	for i := 2; i < 256; i++ {
		z.y[i] = z.y[i-1] + layerArea/z.x[i-1]
		z.x[i] = math.Sqrt(-2 * portableLog(z.y[i]))
	}
	return z
}()

// normals sets dst[k] to scale times standard normal number first+k.
func (s stream) normals(dst []float64, first int, scale float64) {
	for k := range dst {
		b := s.bits(first + k)
		x, inside := zigguratPoint(b)
		if !inside {
			x = zigguratEdge(b)
		}
		dst[k] = scale * x
	}
}

// zigguratPoint takes a layer from the low byte of b and a signed abscissa from
// its high bits, and tells whether the layer is wholly under f there.
func zigguratPoint(b uint64) (x float64, inside bool) {
	layer := b & 255
	x = float64(int64(b)>>11) * 0x1p-52 * ziggurat.x[layer]
	return x, math.Abs(x) < ziggurat.x[layer+1]
}

// zigguratEdge finishes a draw by rejection, with further bits derived from b.
func zigguratEdge(b uint64) float64 {
	state := b
	next := func() uint64 { state += golden; return mix(state) }
	uniform := func() float64 { return float64(next()>>11+1) * 0x1p-53 }
	for ; ; b = next() {
		x, inside := zigguratPoint(b)
		if inside {
			return x
		}
		layer := b & 255
		for layer == 0 {
			t := -portableLog(uniform()) / tailStart
			if -2*portableLog(uniform()) > t*t {
				return math.Copysign(tailStart+t, x)
			}
		}
		low, high := ziggurat.y[layer], ziggurat.y[layer+1]
		if -2*portableLog(low+float64(uniform()*(high-low))) > x*x {
			return x
		}
	}
}

// portableLog is ln x for x > 0, from the series of 2·atanh((m−1)/(m+1)) for
// the mantissa m. The last bit of math.Log differs between machines.
func portableLog(x float64) float64 {
	m, e := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, e = m+m, e-1
	}
	t := (m - 1) / (m + 1)
	sum := 0.0
	for k := 21.0; k > 0; k -= 2 {
		sum = float64(sum*t*t) + 2/k
	}
	return float64(sum*t) + float64(float64(e)*math.Ln2)
}
