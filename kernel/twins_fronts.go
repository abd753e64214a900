package kernel

import "math"

// The twins of the kernels that serve sparse eliminations.

func (g twin) merge(dst []float64, stride, n, cols int, a []float64, aColumns []int, aRows []int32, b []float64, bColumns []int, bRows []int32) {
	for j := range cols {
		column, first := dst[j*stride:][:n], (j+1)>>g.shift
		clear(column[first*g.lanes:])
		g.spread(column, first, a, aColumns[j], aRows)
		g.spread(column, first, b, bColumns[j], bRows)
	}
}

// spread adds the column at the given offset of src to dst, from sliver first on.
func (g twin) spread(dst []float64, first int, src []float64, offset int, rows []int32) {
	for s := first; offset >= 0 && s*g.lanes < len(dst); s++ {
		from, mask := offset+int(rows[2*s]), rows[2*s+1]
		for i := s * g.lanes; mask != 0; i, mask = i+1, mask>>1 {
			if mask&1 != 0 {
				dst[i] += src[from]
				from++
			}
		}
	}
}

func compressGo(dst []float64, dstStride int, src []float64, srcStride int, columns, rows []int32) {
	for j, column := range columns {
		to, from := dst[j*dstStride:], src[int(column)*srcStride:]
		for s := 0; s < len(rows); s += 3 {
			for i, next, mask := rows[s], rows[s+1], rows[s+2]; mask != 0; i, mask = i+1, mask>>1 {
				to[next] = from[i]
				next += mask & 1
			}
		}
	}
}

func (g twin) unpack(dst, p []float64, sliver, blocks int, scale float64) {
	for i := 0; i < blocks*g.lanes; i += 4 {
		d, s := dst[i:i+4], p[g.row(i, sliver):][:4]
		d[0], d[1], d[2], d[3] = scale*s[0], scale*s[1], scale*s[2], scale*s[3]
	}
}

func (g twin) recur(c []float64, stride int, a, l []float64, lStride int, index []int32, blocks, cols int, add bool, diagonal int) {
	rows := blocks * g.lanes
	for j := cols - 2; j >= 0; j -= 2 {
		x, y, lx, ly := c[j*stride:][:rows], c[(j+1)*stride:][:rows], l[j*lStride:], l[(j+1)*lStride:]
		if !add {
			clear(x)
			clear(y)
		}
		for i := 0; i < rows; i += 4 {
			var s0, s1, s2, s3, t0, t1, t2, t3 float64
			for k, row := range index {
				u, f, h := a[i+k*stride:][:4], lx[row], ly[row]
				s0, s1, s2, s3 = s0-u[0]*f, s1-u[1]*f, s2-u[2]*f, s3-u[3]*f
				t0, t1, t2, t3 = t0-u[0]*h, t1-u[1]*h, t2-u[2]*h, t3-u[3]*h
			}
			sum4(x[i:], x[i:], &[4]float64{s0, s1, s2, s3})
			sum4(y[i:], y[i:], &[4]float64{t0, t1, t2, t3})
		}
		for k := j + 2; diagonal >= 0 && k < cols; k++ {
			axpyGo(x, c[k*stride:][:rows], -lx[diagonal+k])
			axpyGo(y, c[k*stride:][:rows], -ly[diagonal+k])
		}
	}
}

func (g twin) mirror(dst, src []float64, stride, blocks int) {
	for i := range blocks * g.lanes {
		column := dst[i*stride:][:g.lanes]
		for j := range column {
			column[j] = -src[i+j*stride]
		}
	}
}

func addDoubleGo(z, x, y []float64, aHi, aLo, bHi, bLo float64) {
	x, y = x[:len(z)], y[:len(z)]
	for i := 0; i+1 < len(z); i += 2 {
		hi, lo := addProduct(z[i], z[i+1], aHi, aLo, x[i], x[i+1])
		hi, lo = addProduct(hi, lo, bHi, bLo, y[i], y[i+1])
		s := hi + lo
		z[i], z[i+1] = s, lo-(s-hi)
	}
}

// addProduct returns hi + lo + a·x in two parts that may overlap. The conversion
// keeps compilers from fusing the product into a sum whose error is measured.
func addProduct(hi, lo, aHi, aLo, xHi, xLo float64) (float64, float64) {
	p := float64(aHi * xHi)
	s := hi + p
	t := s - hi
	return s, lo + (math.FMA(aHi, xHi, -p) + aHi*xLo + aLo*xHi) + ((hi - (s - t)) + (p - t))
}
