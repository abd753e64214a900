package frontal

import (
	"cmp"
	"slices"
)

// parallelWork is the least work, about a millisecond's, that is worth sharing.
const parallelWork = 3e7

// schedule picks disjoint subtrees, the heaviest first, that the threads can
// share evenly. The nodes above them are then eliminated one at a time, each on
// all threads. It splits the heaviest subtree until the load is balanced.
func (p *Plan) schedule(threads int) []int {
	if threads == 1 || p.nodes[p.root()].work < parallelWork {
		return nil
	}
	tasks := []int{p.root()}
	for range 64 * threads {
		if p.balanced(tasks, threads) || p.nodes[tasks[0]].children == 0 {
			break
		}
		tasks = slices.AppendSeq(tasks[1:], p.childrenOf(tasks[0]))
		slices.SortStableFunc(tasks, func(a, b int) int { return cmp.Compare(p.nodes[b].work, p.nodes[a].work) })
	}
	if len(tasks) == 1 {
		return nil
	}
	return tasks
}

// balanced reports whether the threads end within 5% of their mean when each
// takes the next task as soon as it is free.
func (p *Plan) balanced(tasks []int, threads int) bool {
	loads := make([]float64, threads)
	total := 0.0
	for _, t := range tasks {
		loads[slices.Index(loads, slices.Min(loads))] += p.nodes[t].work
		total += p.nodes[t].work
	}
	return slices.Max(loads) <= 1.05*total/float64(threads)
}
