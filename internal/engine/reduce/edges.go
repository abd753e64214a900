package reduce

import (
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// spin returns the spin of a variable whose index is Fixed0 or Fixed1.
func spin(fixed int32) float64 { return float64(2*FixedState(fixed) - 1) }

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

// sumRepeats moves the coupling of each repeated edge to its first occurrence. It
// groups the edges by their lower end, and looks for equal upper ends in each group.
func (r *reducer) sumRepeats() {
	type entry struct{ upper, edge int32 }
	seen := mem.Make[int32](r.m.NumVars)
	suspect := suspects(r.m.Edges, seen)
	groups := graph.Group(r.m.NumVars, func(b *graph.Builder[entry]) {
		for e, uv := range r.m.Edges {
			if lower := min(uv[0], uv[1]); suspect[lower>>6]>>(lower&63)&1 != 0 {
				b.Add(lower, entry{max(uv[0], uv[1]), int32(e)})
			}
		}
	})
	clear(seen) // now 1 + the last place that opened a pair with this upper end
	for v := 0; v < len(seen) && r.proceed(1); v++ {
		for lo, i := groups.Start[v], groups.Start[v]; i < groups.Start[v+1]; i++ {
			e := groups.Items[i]
			if at := seen[e.upper]; at > lo {
				r.editEdges()
				r.m.Couplings[groups.Items[at-1].edge] += r.m.Couplings[e.edge]
				r.m.Couplings[e.edge] = 0
			} else {
				seen[e.upper] = i + 1
			}
		}
	}
}

// suspects has a bit for each variable that may be the lower end of a repeated edge. The
// upper ends are told apart by a hash of five bits, which clears most of a sparse graph.
// met is scratch, with a zero for each variable.
func suspects(edges [][2]int32, met []int32) []uint64 {
	suspect := make([]uint64, len(met)/64+1)
	for _, uv := range edges {
		lower, hash := min(uv[0], uv[1]), uint32(max(uv[0], uv[1]))*0x9e3779b1>>27
		suspect[lower>>6] |= uint64(met[lower]>>hash&1) << (lower & 63)
		met[lower] |= 1 << hash
	}
	return suspect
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
