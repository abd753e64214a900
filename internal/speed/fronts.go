package speed

// frontKernels are those that assemble and invert the fronts of a sparse
// Pfaffian. Every row and column takes part.
var frontKernels = []microKernel{
	{"Merge", 0, func(o *operands) *Trial {
		var columns []int
		var rows []int32
		for j := range order {
			columns = append(columns, j*order)
			if j%o.Lanes == 0 {
				rows = append(rows, int32(j), 1<<o.Lanes-1)
			}
		}
		return repeat(8, func() { o.Merge(o.a, order, order, order-1, o.source, columns, rows, o.source, columns, rows) })
	}},
	{"Compress", 0, func(o *operands) *Trial {
		var rows []int32
		for i := int32(0); i < order; i += int32(o.Lanes) {
			rows = append(rows, i, i, 1<<o.Lanes-1)
		}
		columns := upTo(width)
		return repeat(8, func() { o.Compress(o.a, order, o.source, order, columns, rows) })
	}},
	{"Unpack", 0, func(o *operands) *Trial {
		return repeat(256, func() { o.Unpack(o.a, o.p, o.sliver, order/o.Lanes, 0.5) })
	}},
	{"Recur", 2 * order * width * 8, func(o *operands) *Trial {
		index := upTo(width)
		return repeat(8, func() {
			for j := 0; j < 8; j += o.Lanes {
				o.Recur(o.a[j*order:], order, o.source, o.source[j*order:], order, index, order/o.Lanes, o.Lanes, false, -1)
			}
		})
	}},
	{"Mirror", 0, func(o *operands) *Trial {
		return repeat(32, func() {
			for j := 0; j < 8; j += o.Lanes {
				o.Mirror(o.a[j:], o.source[j*order:], order, order/o.Lanes)
			}
		})
	}},
	{"AddDouble", 0, func(o *operands) *Trial {
		return repeat(32, func() {
			o.AddDouble(o.a[:2*order], o.source[:2*order], o.source[2*order:4*order], 0.5, 1e-18, -0.25, 1e-18)
		})
	}},
}

func upTo(n int32) (list []int32) {
	for i := range n {
		list = append(list, i)
	}
	return list
}
