package mem

import (
	"fmt"
	"math"
	"sync"
)

// Ulimit is a limit on what a process maps, whether or not it touches it. Go's
// runtime ends the process when it meets one.
type Ulimit struct {
	Flag  string // of the shell's ulimit: "-v" or "-d"
	Bytes int64
	Taken int64 // by all but the heap: code, the runtime's reservations, stacks, a host program
}

// liveShare is the part of the heap's addresses that work can count on. Go never
// unmaps its heap, and a large slice seldom fits the holes that garbage leaves.
const liveShare = 0.8

// Room returns the bytes of memory that the limit leaves for work.
func (u Ulimit) Room() int64 { return max(1, int64(liveShare*float64(u.Bytes-u.Taken))) }

// Setting returns the command that leaves room for need bytes.
func (u Ulimit) Setting(need int64) string {
	const drift = 16 << 20 // Taken differs a little between runs
	kib := (float64(roundUp(need))/liveShare + float64(u.Taken+drift)) / 1024
	return fmt.Sprintf("ulimit %s %d", u.Flag, roundUp(int64(math.Ceil(kib))))
}

// TightestUlimit returns the limit that leaves the least room, as things stood at the
// first call, or nil if there is none. Only Linux has them in force.
var TightestUlimit = sync.OnceValue(func() (tightest *Ulimit) {
	for _, u := range ulimits() {
		if tightest == nil || u.Room() < tightest.Room() {
			tightest = &u
		}
	}
	return tightest
})
