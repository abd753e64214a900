package frontal

import (
	"context"
	"slices"
	"time"

	"github.com/planarz/planarz/internal/sys/mem"
)

// packFrom is the order above which a front is built in its worker's one large
// buffer and its block is copied out, packed. Below it, the copy would cost
// more than the memory is worth, and the block stays where it is.
const packFrom = 400

// recycledSize is the most values for which that buffer is rounded up to a size
// class, so that it can be a used one.
const recycledSize = 1 << 25

// worker eliminates fronts on one goroutine.
type worker[T any] struct {
	*engine[T]
	index   int
	ar      arithmetic[T]
	pool    pool[T]
	large   []T
	front   front[T]
	stack   []block[T]
	to      []int32
	columns arena[T]
	places  arena[int32]
	levels  []Level // nil unless profiling
}

// run eliminates the nodes [from, to), leaving their blocks on the stack.
func (w *worker[T]) run(ctx context.Context, from, to int) error {
	work := 0.0
	for i := from; i < to; i++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		nd := &w.plan.nodes[i]
		start := w.now()
		sum, err := w.assemble(ctx, nd, 0)
		if err != nil {
			return err
		}
		w.pop(int(nd.children))
		done, err := w.eliminate(ctx, &sum, w.threshold, w.share(), w.storage == keepAll || w.storage == keepDear && !nd.cheap())
		if err == nil && w.factor != nil {
			w.factor.panels[i] = w.keep(done)
		}
		if err == nil {
			err = w.push(i, done, sum)
		}
		if err != nil {
			w.discard()
			return err
		}
		if b := &w.stack[len(w.stack)-1]; w.singular(b) || w.hopeless(b) {
			return errSingular
		}
		w.record(nd, done, start)
		if work += nd.ownWork(); work > parallelWork {
			w.report(ctx, work)
			work = 0
		}
	}
	return nil
}

// assemble builds the front of nd from its elements and from its children's
// blocks, which are the last on the stack.
func (w *worker[T]) assemble(ctx context.Context, nd *node, variant int) (tally, error) {
	if variant |= w.values.pass; w.values.Fold != nil && nd == &w.plan.nodes[w.plan.root()] {
		return w.assembleFolded(nd, variant)
	}
	kids := w.stack[len(w.stack)-int(nd.children):]
	sum, delayed := tallyOf(kids)
	if err := w.allocate(delayed + nd.size()); err != nil {
		return sum, err
	}
	f := &w.front
	f.delayed, f.summed = delayed, delayed+int(nd.own)
	w.to = w.to[:0]
	for k, offset := 0, 0; k < len(kids); k++ {
		b, from := &kids[k], len(w.to)
		w.to = w.plan.positions(w.to, b.node, b.delayed, offset, delayed)
		b.to, offset = w.to[from:], offset+b.delayed
	}
	if err := w.ar.merge(ctx, f, kids); err != nil {
		w.discard()
		return sum, err
	}
	if w.values.Leaf != nil && len(kids) == 0 {
		err := w.assembleLeaf(any(f).(*front[float64]), nd, &sum)
		return sum, err
	}
	err := w.ar.assemble(ctx, f, w.plan, nd, w.values, variant)
	if err != nil {
		w.discard()
	}
	return sum, err
}

// positions appends the place in the parent's front of each variable of child's
// block. The child delayed count variables, its elder siblings offset, and all
// of them together total.
func (p *Plan) positions(to []int32, child, count, offset, total int) []int32 {
	for i := range count {
		to = append(to, int32(offset+i))
	}
	for _, r := range p.nodes[child].rel {
		to = append(to, r+int32(total))
	}
	return to
}

// allocate makes w.front a front of order n with any contents.
func (w *worker[T]) allocate(n int) (err error) {
	f := &w.front
	*f = front[T]{n: n, stride: w.ar.stride(n)}
	if n <= packFrom {
		f.a, err = w.pool.get(n * f.stride)
		return err
	}
	if len(w.large) < n*f.stride {
		w.budget.used.Add(-int64(len(w.large)) * w.budget.valueSize)
		w.large = nil
		room := max(n, w.plan.largest)
		if len(w.plan.nodes) > 1 {
			room += room / 16 // for delayed pivots
		}
		size := max(n*f.stride, room*w.ar.stride(room))
		if size <= recycledSize {
			_, size = class(size)
		}
		if err := w.budget.take(size); err != nil {
			return err
		}
		if size <= recycledSize {
			w.large = obtain[T](size)[:size]
		} else {
			w.large = mem.Aligned[T](size)
		}
	}
	f.a = w.large
	return nil
}

// shelve hands the large buffer to the pool.
func (w *worker[T]) shelve() {
	if w.large != nil {
		w.pool.put(w.large)
		w.large = nil
	}
}

// discard gives up w.front.
func (w *worker[T]) discard() {
	if w.front.n <= packFrom {
		w.pool.put(w.front.a)
	}
}

// follow makes the elimination of w.front record its exchanges.
func (w *worker[T]) follow() {
	w.to = slices.Grow(w.to[:0], w.front.summed+1)[:w.front.summed]
	for k := range w.to {
		w.to[k] = int32(k)
	}
	w.front.perm = w.to
}

// eliminate works on w.front, adds the outcome to sum, and returns the number
// of variables that it took out. With keep, it writes their columns of L.
func (w *worker[T]) eliminate(ctx context.Context, sum *tally, threshold float64, threads int, keep bool) (done int, err error) {
	if keep {
		w.follow()
		if w.front.l, err = w.columns.offer(w.front.factorSize(), &w.budget); err != nil {
			return 0, err
		}
	}
	out, err := w.ar.eliminate(ctx, &w.front, threshold, threads)
	pivot := max(1, out.maxPivot)
	usual := min(pivot, commonPivot)
	sum.add(tally{out.product, pivot, float64(out.done) * usual * usual, eliminationFlops(w.front.n-probes, out.done), out.depth, 0, w.pivots(out.done)})
	return out.done, err
}

// push turns w.front, less its first done variables, into a block on the stack.
func (w *worker[T]) push(node, done int, sum tally) error {
	f := &w.front
	b := block[T]{node: node, a: f.a[done*(f.stride+1):], n: f.n - done, delayed: f.summed - done,
		stride: f.stride, buffer: f.a, owner: &w.pool, tally: sum}
	if f.n > packFrom {
		buffer, err := w.pool.get(1 + triangle(b.n) + slack)
		if err != nil {
			return err
		}
		loose := b
		b.a, b.buffer, b.stride = buffer, buffer, 0
		for j := range b.n - 1 {
			w.ar.move(b.column(j), loose.column(j))
		}
	}
	w.stack = append(w.stack, b)
	return nil
}

// pop releases the last n blocks.
func (w *worker[T]) pop(n int) {
	rest := len(w.stack) - n
	for k := range w.stack[rest:] {
		w.stack[rest+k].release()
	}
	w.stack = w.stack[:rest]
}

func (b *block[T]) release() {
	if b.owner != nil {
		b.owner.put(b.buffer)
		b.owner = nil
	}
}

// singular reports whether the first delayed variable of b has only zeros left.
// Such a variable would never find a pivot, and its like would swell every
// front up to the root.
func (w *worker[T]) singular(b *block[T]) bool {
	if b.delayed == 0 {
		return false
	}
	column := b.column(0)
	for i := len(column) - probes - 1; i >= 0; i-- {
		if w.ar.Number(&column[i]).Frac != 0 {
			return false
		}
	}
	return true
}

func (w *worker[T]) now() time.Time {
	if w.levels == nil {
		return time.Time{}
	}
	return time.Now()
}

// record adds w.front to the profile.
func (w *worker[T]) record(nd *node, done int, start time.Time) {
	if w.levels != nil {
		n := w.front.n - probes
		w.levels[nd.depth].add(Level{1, n, n, w.front.summed - done, eliminationFlops(n, done), time.Since(start)})
	}
}
