package dense

import (
	"github.com/planarz/planarz/internal/num/modular"
	"github.com/planarz/planarz/internal/sys/mem"
)

// exactOrder is the largest order at which a Pfaffian that may be mere rounding
// is tested for being exactly zero. The test costs tens of eliminations.
const exactOrder = 512

// singular tells whether the Pfaffian of m is exactly zero. It eliminates
// without rounding, modulo a prime.
func (w *Worker) singular(m *square) bool {
	n := m.n
	w.residues = mem.Resize(w.residues, n*n)
	a := w.residues
	for j := range n {
		for i := j + 1; i < n; i++ {
			a[i+j*n] = modular.OfComplex(m.at(i, j))
		}
	}
	for k := 0; k < n; k += 2 {
		x, y := a[k*n:][:n], a[(k+1)*n:][:n]
		if x[k+1] == 0 && !borrowPivot(a, n, k) {
			return true
		}
		inverse := x[k+1].Inv()
		for i := k + 2; i < n; i++ {
			x[i] = x[i].Mul(inverse)
		}
		for j := k + 2; j < n; j++ {
			modular.AddMuls(a[j*n:][j+1:n], x[j+1:], y[j+1:], y[j], x[j].Neg())
		}
	}
	return false
}

// borrowPivot makes the entry (k+1, k) not zero by adding a later variable to
// k+1, which keeps the Pfaffian. It fails if all of column k is zero.
func borrowPivot(a []modular.Residue, n, k int) bool {
	for r := k + 2; r < n; r++ {
		if a[r+k*n] == 0 {
			continue
		}
		a[k+1+k*n] = a[r+k*n]
		y := a[(k+1)*n:]
		for i := k + 2; i < r; i++ {
			y[i] = y[i].Add(a[r+i*n].Neg())
		}
		for i := r + 1; i < n; i++ {
			y[i] = y[i].Add(a[i+r*n])
		}
		return true
	}
	return false
}
