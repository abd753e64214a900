package speed

import (
	"context"
	"fmt"
	"math/big"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/pfaffian/frontal"
	"github.com/planarz/planarz/kernel"
)

// wideOrder is that of a middling front, which math/big gets through in a fraction of a second.
const wideOrder = 96

// WidePfaffians lists, for each width, a dense Pfaffian on each kind of kernel and in math/big.
func WidePfaffians(kinds []kernel.Kind, widths []int, threads int) (cases []Case) {
	for _, bits := range widths {
		for _, kind := range kinds {
			cases = append(cases, widePfaffian(string(kind), frontal.Options{Threads: threads, Kernel: kind, Precision: bits}))
		}
		cases = append(cases, widePfaffian("math-big", frontal.Options{Threads: threads, Precision: bits, Twin: true}))
	}
	return cases
}

func widePfaffian(impl string, o frontal.Options) Case {
	const n = wideOrder
	return Case{Op: fmt.Sprintf("Pfaffian%dBits", o.Precision), N: n, Impl: impl, Flops: n * n * n / 3, Prepare: func() (*Trial, error) {
		pattern := frontal.Pattern{Nodes: []frontal.Node{{Vars: n, Elements: 1}}, Start: []int32{0, n}, Legs: graph.Indices(n)}
		plan, err := frontal.Analyze(context.Background(), pattern, 1)
		if err != nil {
			return nil, err
		}
		solver, err := frontal.NewSolver(plan, o)
		a, _ := matrices[float64](n)
		values := frontal.Values{Big: func(_, _, _ int, dst []big.Float) {
			for k := range dst {
				dst[k].SetFloat64(a[k])
			}
		}}
		return &Trial{reps: 1, run: func(ctx context.Context) error {
			_, err := solver.Pfaffian(ctx, &values)
			return err
		}}, err
	}}
}
