//go:build !linux && !darwin && !windows

package mem

import "math"

func physical() int64 { return math.MaxInt64 }
