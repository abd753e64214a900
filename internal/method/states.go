package method

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/planarz/planarz/internal/sys/mem"
)

// NewStates returns count states of n variables, in one block of memory.
func NewStates(count, n int) [][]uint8 {
	all, states := mem.Make[uint8](count*n), make([][]uint8, count)
	for k := range states {
		states[k] = all[k*n:][:n:n]
	}
	return states
}

// Random returns stream k of the problem's Seed. Any two streams are independent.
func (p Problem) Random(k int) *rand.Rand {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], p.Seed)
	binary.LittleEndian.PutUint64(key[8:], uint64(k))
	return rand.New(rand.NewChaCha8(key))
}
