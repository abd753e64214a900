// Package ridders differentiates a smooth function that is known only to some
// rounding, by Ridders' extrapolation of central differences.
package ridders

import "math"

// Value is a number with an estimate of its error.
type Value struct{ X, Error float64 }

// Reach is the farthest from 1 that a function is evaluated.
const Reach = 0x1p-5

// shortest is the step at which the search gives up.
const shortest = 0x1p-20

// At1 returns the first two derivatives at 1 of f, whose value there is centre. It
// halves the step until they are enough, or until rounding is the larger error.
func At1(f func(t float64) (Value, error), centre Value, enough func(first, second Value) bool) (first, second Value, err error) {
	one, two := newTableau(), newTableau()
	for h := Reach; h >= shortest; h /= 2 {
		above, err := f(1 + h)
		if err != nil {
			return first, second, err
		}
		below, err := f(1 - h)
		if err != nil {
			return first, second, err
		}
		noise := above.Error + below.Error
		one.add(Value{(above.X - below.X) / (2 * h), noise / (2 * h)})
		noise = (noise + 2*centre.Error) / (h * h)
		two.add(Value{((above.X - centre.X) + (below.X - centre.X)) / (h * h), noise})
		if h < Reach && (enough(one.best, two.best) || 4*noise > two.best.Error) {
			break
		}
	}
	return one.best, two.best, nil
}

// tableau extrapolates quotients whose errors are even in a step that halves.
type tableau struct {
	row  []Value // of rising order, each with its rounding alone
	best Value
}

func newTableau() *tableau { return &tableau{best: Value{Error: math.Inf(1)}} }

func (t *tableau) add(next Value) {
	// Long steps can agree by chance, so the best so far must answer to shorter ones.
	fresh, power := Value{Error: math.Inf(1)}, 1.0
	for k, old := range t.row {
		t.row[k], power = next, 4*power
		next = Value{next.X + (next.X-old.X)/(power-1), (power*next.Error + old.Error) / (power - 1)}
		if e := math.Abs(next.X-old.X) + next.Error; e < fresh.Error {
			fresh = Value{next.X, e}
		}
	}
	t.row = append(t.row, next)
	if fresh.Error < t.best.Error || math.Abs(fresh.X-t.best.X) > fresh.Error+t.best.Error {
		t.best = fresh
	}
}
