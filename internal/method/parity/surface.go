package parity

import (
	"context"
	"errors"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/graph/toroidal"
	"github.com/planarz/planarz/internal/method"
	"github.com/planarz/planarz/orient"
)

// mostHoles limits the rims beyond the first. Each doubles the work.
const mostHoles = 6

// surface is a code drawn without crossings.
type surface struct {
	*code
	around graph.Lists[int32] // the darts that leave each vertex, in cyclic order
	faces  int
	face   []int32 // to the right of each dart
	pieces int     // of the dual graph
	twists []twist // each subset of them is a class of solutions
}

// twist leads to other solutions than domain walls do: by an edge that closes a loop round
// the torus, or by a path from one rim to another.
type twist struct {
	edge int32 // −1 for a path
	ends [2]int32
}

// draw tries the plane with one rim, then with holes, and then the torus if it may.
func (c *code) draw(ctx context.Context, torus bool) (*surface, error) {
	e, err := orient.Embed(ctx, len(c.odd), c.edges)
	if err == nil {
		return newSurface(c, dartsOf(e)), nil
	} else if !errors.Is(err, orient.ErrNotPlanar) {
		return nil, err
	}
	if s, err := c.drawWithHoles(ctx); s != nil || err != nil {
		return s, err
	}
	if torus {
		if around, err := toroidal.Embed(ctx, len(c.odd), c.edges); err != nil {
			return nil, err
		} else if around != nil {
			return newSurface(c, *around), nil
		}
	}
	return nil, method.Unsuited("the graph of the checks is not planar")
}

func dartsOf(e *orient.Embedding) graph.Lists[int32] {
	return graph.Lists[int32]{Start: e.Start, Items: e.Darts}
}

func facesOf(around graph.Lists[int32]) (graph.Lists[int32], []int32) {
	return graph.FacesOf(around)
}

// newSurface finds the twists of a torus: the edges that lie neither in the code's
// spanning forest nor in one of the dual.
func newSurface(c *code, around graph.Lists[int32]) *surface {
	faces, face := facesOf(around)
	s := &surface{code: c, around: around, faces: faces.Len(), face: face, pieces: faces.Len()}
	joined := graph.NewSets(s.faces)
	for _, e := range c.forest.Rest {
		if joined.Join(face[2*e], face[2*e+1]) {
			s.pieces--
		} else {
			s.twists = append(s.twists, twist{e, c.edges[e]})
		}
	}
	return s
}

// drawWithHoles gives the rim's edges several rims, or returns nil.
func (c *code) drawWithHoles(ctx context.Context) (*surface, error) {
	inner := slices.DeleteFunc(slices.Clone(c.edges), func(ends [2]int32) bool { return ends[1] == rim })
	e, err := orient.Embed(ctx, len(c.odd), inner)
	if errors.Is(err, orient.ErrNotPlanar) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	rimOf, holes := c.placeRims(e)
	if holes > mostHoles {
		return nil, nil
	}
	holed := *c
	holed.edges, holed.odd = slices.Clone(c.edges), slices.Concat(c.odd, make([]bool, holes))
	for v, ends := range c.edges {
		if ends[1] == rim {
			holed.edges[v][1] = rimOf[ends[0]]
		}
	}
	if e, err = orient.Embed(ctx, len(holed.odd), holed.edges); err != nil {
		return nil, err
	}
	if err := holed.span(ctx); err != nil {
		return nil, err
	}
	s := newSurface(&holed, dartsOf(e))
	for hole := len(c.odd); hole < len(holed.odd); hole++ {
		s.twists = append(s.twists, twist{-1, [2]int32{int32(hole), rim}})
	}
	return s, nil
}

// placeRims takes a drawing without the rim, and puts rims into the faces that touch most
// of the vertices that need one. The first of each component is the rim itself, and the
// holes are new vertices.
func (c *code) placeRims(e *orient.Embedding) (rimOf []int32, holes int) {
	waiting, components := make([]bool, len(c.odd)), graph.NewSets(len(c.odd))
	for _, ends := range c.edges {
		if ends[1] == rim {
			waiting[ends[0]] = true
		} else {
			components.Join(ends[0], ends[1])
		}
	}
	faces, _ := facesOf(dartsOf(e))
	touched := make([][]int32, faces.Len())
	for f := range touched {
		for _, dart := range faces.At(int32(f)) {
			if u := e.Edges[dart/2][dart%2]; waiting[u] {
				touched[f] = append(touched[f], u)
			}
		}
	}
	slices.SortStableFunc(touched, func(a, b []int32) int { return len(b) - len(a) })
	rimOf, hasRim := make([]int32, len(c.odd)), make([]bool, len(c.odd))
	for _, vertices := range touched {
		if vertices = slices.DeleteFunc(vertices, func(u int32) bool { return !waiting[u] }); len(vertices) == 0 {
			continue
		}
		own, component := int32(rim), components.Find(vertices[0])
		if hasRim[component] {
			own = int32(len(c.odd) + holes)
			holes++
		}
		hasRim[component] = true
		for _, u := range vertices {
			rimOf[u], waiting[u] = own, false
		}
	}
	return rimOf, holes
}
