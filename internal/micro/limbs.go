package micro

// A wide number is a row of limbs, the largest first. Each is an integer in a float64, of
// either sign, and little more than half of the radix at the most.
const (
	LimbBits  = 44
	LimbRadix = 1 << LimbBits

	// LimbRows is how many numbers a Convolver works on at once.
	LimbRows = 8

	// MostLimbProducts is how many products of limbs can be added up without rounding.
	MostLimbProducts = 1 << (53 - LimbBits)
)

// Convolver multiplies an even number of terms > 0 of wide numbers by as many factors, and
// adds them up. Limb l of term k in row r is a[(k·limbs + l)·LimbRows + r], and that of its
// factor b[k·limbs + l]. It needs limbs ≥ 2 and terms·limbs ≤ MostLimbProducts.
//
// out[s·LimbRows + r], s ≤ limbs, is the sum's digit of the weight LimbRadix^(1−s), in
// units of the product of two first limbs. The digits are integers below 2^53 whose carries
// have not been made. They are exact but for the last.
type Convolver func(out, a, b []float64, limbs, terms int)
