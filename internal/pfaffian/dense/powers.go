package dense

import "context"

// Powers returns the exponents of a diagonal D for which the terms that matter in
// Pf(D·A·D) are products of entries near 1, or nil if the Pfaffian has no terms.
// It reads the strict lower triangle by columns. The slice is the worker's own.
func Powers[T float64 | complex128](ctx context.Context, w *Worker, n int, a []T, stride int) ([]int, error) {
	src := source{n: n, stride: stride}
	src.reals, _ = any(a).([]float64)
	src.complexes, _ = any(a).([]complex128)
	var m square
	if err := w.load(ctx, &m, &src, 1); err != nil {
		return nil, err
	}
	return w.balancer.powers(ctx, &m)
}
