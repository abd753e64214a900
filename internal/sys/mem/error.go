package mem

import (
	"errors"
	"fmt"
)

// ErrLimit is matched by every refusal for want of memory.
var ErrLimit = errors.New("over the memory limit")

// LimitError refuses work that would not fit in memory. It matches [ErrLimit].
// A caller that holds memory of its own adds that to both figures.
type LimitError struct {
	What        string // the work, as the subject of "needs"
	Need, Limit int64  // bytes
}

// Error rounds the need up, so that the size as printed is a limit that suffices.
func (e *LimitError) Error() string {
	return fmt.Sprintf("%s needs about %s of memory, and the limit is %s", e.What, Format(roundUp(e.Need)), Format(e.Limit))
}

// Is matches [ErrLimit].
func (e *LimitError) Is(target error) bool { return target == ErrLimit }

// roundUp rounds up to the three digits that Format prints.
func roundUp(bytes int64) int64 {
	unit := int64(1)
	for bytes/unit >= 1000 {
		unit *= 10
	}
	return max(bytes, ((bytes-1)/unit+1)*unit) // max: the product may overflow
}

type limitError struct{ error }

func (limitError) Is(target error) bool { return target == ErrLimit }

// Errorf is fmt.Errorf for an error that matches ErrLimit.
func Errorf(format string, args ...any) error { return limitError{fmt.Errorf(format, args...)} }
