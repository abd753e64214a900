package bp

import "math/bits"

// bitset is a set of small integers.
type bitset []uint64

func newBitset(n int) bitset { return make(bitset, (n+63)/64) }

func (b bitset) add(i int32) { b[i>>6] |= 1 << (i & 63) }

// take removes and returns the least member that is at least i, or returns −1.
func (b bitset) take(i int32) int32 {
	skip := i & 63
	for w := int(i >> 6); w < len(b); w++ {
		if rest := b[w] >> skip << skip; rest != 0 {
			k := bits.TrailingZeros64(rest)
			b[w] &^= 1 << k
			return int32(w<<6 + k)
		}
		skip = 0
	}
	return -1
}

func (b bitset) has(i int32) bool { return b[i>>6]>>(i&63)&1 != 0 }

// remove takes i out of b, and reports whether it was there.
func (b bitset) remove(i int32) bool {
	had := b.has(i)
	b[i>>6] &^= 1 << (i & 63)
	return had
}

// members returns the members of b in increasing order, and empties it.
func (b bitset) members() []int32 {
	var list []int32
	for i := b.take(0); i >= 0; i = b.take(i) {
		list = append(list, i)
	}
	return list
}
