package reduce

import (
	"slices"

	"github.com/planarz/planarz/internal/sys/mem"
)

// spin returns the spin of a variable whose index is Fixed0 or Fixed1.
func spin(fixed int32) float64 {
	if fixed == Fixed1 {
		return 1
	}
	return -1
}

// removeFixed turns the terms of fixed variables into fields and constants, and
// renumbers the other variables. No table holds a fixed variable by now.
func (r *reducer) removeFixed() {
	free := int32(0)
	for v, i := range r.index {
		if i == 0 {
			r.index[v] = free
			free++
		}
	}
	r.editEdges()
	for e, uv := range r.m.Edges {
		if !r.proceed(1) {
			return
		}
		u, v := r.index[uv[0]], r.index[uv[1]]
		if u < 0 {
			r.addField(uv[1], r.m.Couplings[e]*spin(u))
		} else if v < 0 {
			r.addField(uv[0], r.m.Couplings[e]*spin(v))
		}
		if min(u, v) < 0 {
			r.m.Couplings[e] = 0
		}
		r.m.Edges[e] = [2]int32{u, v}
	}
	r.dropZeroEdges()
	if r.m.Fields != nil {
		fields := mem.Make[float64](int(free))
		for v, h := range r.m.Fields {
			if i := r.index[v]; i >= 0 {
				fields[i] = h
			} else {
				r.offset.Add(h * spin(i))
			}
		}
		r.m.Fields = fields
	}
	for _, f := range r.m.Factors {
		for i, v := range f.Vars {
			f.Vars[i] = r.index[v]
		}
	}
	r.m.NumVars = int(free)
}

// mergeEdges adds each repeated edge to its first occurrence, then drops the
// edges whose coupling is zero.
func (r *reducer) mergeEdges() {
	if r.m.Lattice == nil && len(r.m.Edges) > 1 {
		r.sumRepeats()
	}
	r.dropZeroEdges()
}

// sumRepeats sorts the edges by their lower end, by counting, and looks for
// equal upper ends within each bucket.
func (r *reducer) sumRepeats() {
	type entry struct{ upper, edge int32 }
	edges, n := r.m.Edges, r.m.NumVars
	end := mem.Make[int32](n + 1)
	for _, uv := range edges {
		end[min(uv[0], uv[1])+1]++
	}
	for v := range n {
		end[v+1] += end[v]
	}
	sorted := mem.Make[entry](len(edges))
	const chunk = 1 << 18
	for first := 0; first < len(edges); first += chunk {
		if !r.proceed(chunk) {
			return
		}
		for e, uv := range edges[first:min(first+chunk, len(edges))] {
			at := &end[min(uv[0], uv[1])]
			sorted[*at] = entry{max(uv[0], uv[1]), int32(first + e)}
			*at++
		}
	}
	seen := mem.Make[int32](n) // 1 + the last place in sorted that opened a pair with this upper end
	lo := int32(0)
	for _, hi := range end[:n] {
		if !r.proceed(1) {
			return
		}
		for i := lo; i < hi; i++ {
			e := sorted[i]
			if at := seen[e.upper]; at > lo {
				r.editEdges()
				r.m.Couplings[sorted[at-1].edge] += r.m.Couplings[e.edge]
				r.m.Couplings[e.edge] = 0
			} else {
				seen[e.upper] = i + 1
			}
		}
		lo = hi
	}
}

func (r *reducer) dropZeroEdges() {
	if !slices.Contains(r.m.Couplings, 0) {
		return
	}
	r.editEdges()
	kept := 0
	for e, j := range r.m.Couplings {
		if j != 0 {
			r.m.Edges[kept], r.m.Couplings[kept] = r.m.Edges[e], j
			kept++
		}
	}
	r.m.Edges, r.m.Couplings = r.m.Edges[:kept], r.m.Couplings[:kept]
}
