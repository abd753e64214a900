package kernel

import (
	"math"

	"github.com/planarz/planarz/internal/micro"
)

// step gives the assembly the layout of a micro.Step, through go_asm.h.
type step micro.Step

type vector = [micro.CellLanes]float64

func oddsCellGo(data []float64, at, _ int, s *micro.Step, moved *micro.Moves) {
	cellGo(data, at, (*step)(s), moved, (*step).sendOdds)
}

func linearCellGo(data []float64, at, _ int, s *micro.Step, moved *micro.Moves) {
	cellGo(data, at, (*step)(s), moved, (*step).sendLinear)
}

func cellGo(data []float64, at int, s *step, moved *micro.Moves, send func(s *step, messages, w, e, a, b, c *vector) uint64) {
	p := s.Plane
	vec := func(i int) *vector { return (*vector)(data[i:]) }
	*moved = micro.Moves{}
	for colour := range 2 {
		for row := range micro.CellRows {
			own, other := at+(2*row+colour)*micro.Planes*p, at+(2*row+1-colour)*micro.Planes*p
			left, up, down := other+(row+colour)&1-1, other-2*micro.Planes*p, other+2*micro.Planes*p
			l, rt, u, d := vec(own+micro.FromLeft*p), vec(own+micro.FromRight*p), vec(own+micro.FromUp*p), vec(own+micro.FromDown*p)
			e, shift := vec(own+micro.Prior*p), 8*(micro.CellRows-1-row)
			moved[0] |= send(s, vec(left+micro.FromRight*p), vec(left+micro.WeightRight*p), e, u, d, rt) << shift
			moved[1] |= send(s, vec(left+1+micro.FromLeft*p), vec(own+micro.WeightRight*p), e, u, d, l) << shift
			moved[2] |= send(s, vec(up+micro.FromDown*p), vec(up+micro.WeightDown*p), e, l, rt, d) << shift
			moved[3] |= send(s, vec(down+micro.FromUp*p), vec(own+micro.WeightDown*p), e, l, rt, u) << shift
		}
	}
}

// sendOdds updates messages from the senders' priors e and the messages a, b and
// c from their other sides. It returns the micro.CellLanes that moved. The conversions
// forbid fused operations, whose rounding would differ.
func (s *step) sendOdds(messages, w, e, a, b, c *vector) (moved uint64) {
	threshold, keep, take := s.Threshold, s.Keep, s.Take
	for k, old := range messages {
		x := float64(e[k] * (a[k] * b[k]) * c[k])
		fresh := (x + w[k]) / (float64(x*w[k]) + 1)
		messages[k] = float64(take*fresh) + float64(keep*old)
		moved |= micro.When(math.Abs(fresh-old) > threshold*old, 1<<k)
	}
	return moved
}

func (s *step) sendLinear(messages, w, e, a, b, c *vector) (moved uint64) {
	threshold, keep, take := s.Threshold, s.Keep, s.Take
	for k, old := range messages {
		fresh := micro.LinearMessage(e[k]+(a[k]+b[k])+c[k], w[k])
		messages[k] = float64(take*fresh) + float64(keep*old)
		moved |= micro.When(math.Abs(fresh-old) > threshold, 1<<k)
	}
	return moved
}
