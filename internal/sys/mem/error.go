package mem

import (
	"errors"
	"fmt"
)

// ErrLimit is matched by every refusal for want of memory.
var ErrLimit = errors.New("over the memory limit")

type limitError struct{ error }

func (limitError) Is(target error) bool { return target == ErrLimit }

// Errorf is fmt.Errorf for an error that matches ErrLimit.
func Errorf(format string, args ...any) error { return limitError{fmt.Errorf(format, args...)} }
