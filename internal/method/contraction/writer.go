package contraction

import "math"

// writer writes a program. It follows where the centre stands, and moves it only
// when there is work to do elsewhere.
type writer struct {
	program
	behind, held, total int  // legs: behind the centre, in it, and in all
	backward            bool // the centre faces the start of the frontier
}

func (w *writer) pull() {
	w.steps = append(w.steps, step{kind: pull})
	w.held++
	w.tape.Pulls++
}

func (w *writer) push() {
	w.steps = append(w.steps, step{kind: push})
	w.held, w.behind = w.held-1, w.behind+1
}

func (w *writer) turn() {
	w.steps = append(w.steps, step{kind: turn})
	w.behind, w.backward = w.total-w.behind-w.held, !w.backward
}

// apply replaces the legs in the centre. args are those of the step.
func (w *writer) apply(kind uint8, out int, args ...int32) {
	w.steps, w.args = append(w.steps, step{kind, uint8(w.held), uint8(out)}), append(w.args, args...)
	w.tape.Entries += math.Ldexp(1, w.held)
	w.total += out - w.held
	w.sites, w.legs, w.held = max(w.sites, w.total), max(w.legs, w.held, out), out
}

// seek leaves the centre with just the leg at the given place, facing the given way.
func (w *writer) seek(place int, backward bool) {
	if w.backward {
		place = w.total - 1 - place
	}
	if place < w.behind {
		w.turn()
		place = w.total - 1 - place
	}
	for w.held == 0 || w.behind < place {
		if w.held == 0 {
			w.pull()
		} else {
			w.push()
		}
	}
	if w.backward != backward {
		w.turn()
	}
}

// leave puts the centre, without legs, after the last one.
func (w *writer) leave(backward bool) {
	if w.total > 0 {
		last := w.total - 1
		if backward {
			last = 0
		}
		w.seek(last, backward)
		w.push()
	} else if w.backward != backward {
		w.turn()
	}
}

// carry takes the centre's leg past the next one.
func (w *writer) carry() {
	w.pull()
	w.apply(swap, 2)
	w.push()
}

// contractFactor replaces the legs in by the legs out. The centre holds the first
// of the former before, and the last of the latter after.
func (w *writer) contractFactor(node int32, in, out []int32) {
	for w.held < len(in) {
		w.pull()
	}
	w.apply(factor, len(out), node)
	w.args = append(append(w.args, in...), out...)
	for w.held > 1 {
		w.push()
	}
}

// merge sums legs of a spin into the spin itself until so many are left, and returns those.
func (w *writer) merge(node int32, in []int32, left int) []int32 {
	for ; len(in) > left; in = in[1:] {
		w.pull()
		w.apply(moreSpin, 1, node, in[0], in[1], bare)
		in[1] = bare
	}
	return in
}

// contractSpin is contractFactor with at most two legs at a time, whatever the degree.
// It changes in.
func (w *writer) contractSpin(node int32, in, out []int32) {
	if in = w.merge(node, in, 2); len(in) == 2 {
		w.pull()
	}
	for kind := uint8(spin); ; kind, in, out = moreSpin, []int32{bare}, out[1:] {
		w.apply(kind, min(len(out), 2), node)
		if w.args = append(w.args, in...); len(out) <= 2 {
			w.args = append(w.args, out...)
			break
		}
		w.args = append(w.args, out[0], bare)
		w.push()
	}
	if w.held == 2 {
		w.push()
	}
}
