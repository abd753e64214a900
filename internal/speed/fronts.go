package speed

// frontKernels are those that assemble and invert the fronts of a sparse
// Pfaffian.
var frontKernels = []microKernel{
	{"Merge", 0, repeat(8, func(o *operands) {
		o.Merge(o.a, order, order, order-1, o.source, o.columns, o.mergeRows, o.source, o.columns, o.mergeRows)
	})},
	{"Compress", 0, repeat(8, func(o *operands) {
		o.Compress(o.a, order, o.source, order, o.first, o.compressRows)
	})},
	{"Unpack", 0, repeat(256, func(o *operands) { o.Unpack(o.a, o.p, o.sliver, order/o.Lanes, 0.5) })},
	{"Recur", 2 * order * width * 8, repeat(8, func(o *operands) {
		for j := 0; j < 8; j += o.Lanes {
			o.Recur(o.a[j*order:], order, o.source, o.source[j*order:], order, o.first, order/o.Lanes, o.Lanes, false, -1)
		}
	})},
	{"Mirror", 0, repeat(32, func(o *operands) {
		for j := 0; j < 8; j += o.Lanes {
			o.Mirror(o.a[j:], o.source[j*order:], order, order/o.Lanes)
		}
	})},
	{"AddDouble", 0, repeat(32, func(o *operands) {
		o.AddDouble(o.a[:2*order], o.source[:2*order], o.source[2*order:4*order], 0.5, 1e-18, -0.25, 1e-18)
	})},
}
