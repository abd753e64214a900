package toroidal

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/planarz/planarz/internal/graph"
	"github.com/planarz/planarz/internal/sys/mem"
)

// bridge is an edge between two drawn vertices, or a component of the others with its edges.
type bridge struct {
	feet   []int32 // its darts that leave drawn vertices; nil once it is split
	queued bool
}

// choice is a step that was not forced: which of how many ways it took.
type choice struct{ taken, ways int }

// search extends a drawing. It goes back on a choice by starting again, since the
// wrong ones come early and fail soon.
type search struct {
	*drawing
	ctx          context.Context
	steps, limit int
	random       *rand.Rand

	bridges  []bridge
	bridgeOf []int32     // of each foot
	queue    []int32     // the bridges whose faces may have changed
	waiting  [32][]int32 // those that have several ways, by the logarithm of their feet

	seen, from         []int32 // for each vertex, the last walk that came there, and by which dart
	walks              int32
	stack, path, found []int32
	open               []int32 // the faces of the bridge at hand
}

func newSearch(ctx context.Context, g *network, limit int) *search {
	return &search{drawing: newDrawing(g), ctx: ctx, limit: limit,
		bridgeOf: mem.Make[int32](len(g.to)), seen: mem.Make[int32](g.vertices()), from: mem.Make[int32](g.vertices())}
}

// proceed counts some steps, and tells whether to go on.
func (s *search) proceed(steps int) bool {
	if s.steps&graph.PollMask+steps > graph.PollMask && s.ctx.Err() != nil {
		s.limit = 0
	}
	s.steps += steps
	return s.steps < s.limit
}

// extend tries all drawings of k in turn, so that none holds up the others. If it finds
// no extension, settled says that there is none.
func (s *search) extend(k *skeleton) (found, settled bool) {
	darts, rotations := k.darts(), k.rotations()
	choices := make([][]choice, len(rotations))
	for range mostRounds {
		left := 0
		for i, rotation := range rotations {
			made, ok := s.run(darts, rotation, choices[i])
			if ok || !s.proceed(len(s.to)/8) {
				return ok, false
			}
			for len(made) > 0 && made[len(made)-1].taken+1 == made[len(made)-1].ways {
				made = made[:len(made)-1]
			}
			if len(made) > 0 {
				made[len(made)-1].taken++
				rotations[left], choices[left] = rotation, made
				left++
			}
		}
		if rotations = rotations[:left]; left == 0 {
			return false, true
		}
	}
	return false, false
}

// run draws until it is stuck or done. It makes the given choices and then always the
// first, and returns them all.
func (s *search) run(darts, rotation []int32, choices []choice) (made []choice, done bool) {
	s.begin(darts, rotation)
	s.random, s.bridges, s.queue, s.waiting = rand.New(rand.NewPCG(1, 1)), s.bridges[:0], s.queue[:0], [32][]int32{}
	graph.Fill(s.bridgeOf, none)
	s.findBridges(nil, darts)
	for chosen := 0; s.proceed(1); {
		b, forced := s.pick()
		if b == none {
			return choices, true
		}
		feet := s.bridges[b].feet
		ends, ways := s.ways(feet)
		switch {
		case len(ways) == 0:
			return choices[:chosen], false
		case len(ways) == 1:
		case forced:
			rank := bits.Len(uint(len(feet) - 1))
			s.waiting[rank] = append(s.waiting[rank], b)
			continue
		default:
			if chosen == len(choices) {
				choices = append(choices, choice{0, len(ways)})
			}
			ways = ways[choices[chosen].taken:]
			chosen++
		}
		s.bridges[b].feet = nil
		path := s.pathBetween(ends)
		s.split(path, ways[0], s.disturb)
		s.findBridges(feet, path[:len(path)-1])
	}
	return nil, false
}

// pick returns a bridge that may be forced, or else a large one that waits, or none.
func (s *search) pick() (b int32, forced bool) {
	if len(s.queue) > 0 {
		b, s.queue = s.queue[0], s.queue[1:]
		s.bridges[b].queued = false
		return b, true
	}
	for rank := range slices.Backward(s.waiting[:]) {
		for list := &s.waiting[rank]; len(*list) > 0; {
			if b, *list = (*list)[0], (*list)[1:]; s.bridges[b].feet != nil {
				return b, false
			}
		}
	}
	return none, false
}

// disturb queues the bridges that stand on a vertex.
func (s *search) disturb(v int32) {
	s.proceed(int(s.start[v+1] - s.start[v]))
	for _, id := range s.bridgeOf[s.start[v]:s.start[v+1]] {
		if id != none && !s.bridges[id].queued && s.bridges[id].feet != nil {
			s.bridges[id].queued, s.queue = true, append(s.queue, id)
		}
	}
}
