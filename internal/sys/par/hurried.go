package par

import "context"

// Hurried makes a sort by compare stop with ctx: from then on all values are equal,
// so the sort runs out in linear time, and leaves them in no order.
func Hurried[T any](ctx context.Context, compare func(a, b T) int) func(a, b T) int {
	calls, ended := 0, false
	return func(a, b T) int {
		if calls++; calls%1024 == 0 && !ended {
			ended = ctx.Err() != nil
		}
		if ended {
			return 0
		}
		return compare(a, b)
	}
}
