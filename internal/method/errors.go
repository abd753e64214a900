package method

import "errors"

// Package planarz exports and describes these.
var (
	ErrNoEstimate = errors.New("the estimate has failed")
	ErrImpossible = errors.New("no state has any weight (Z = 0), so there is no distribution; the evidence may be impossible")
)

// Declined is a method's reason for leaving a model to another.
type Declined struct {
	Cause error
	Dear  bool // it could take the model, but not in the memory or at the price allowed
}

func (d *Declined) Error() string { return d.Cause.Error() }
func (d *Declined) Unwrap() error { return d.Cause }

// Unsuited declines a model that is not of the method's kind.
func Unsuited(why string) error { return &Declined{Cause: errors.New(why)} }

// TooDear declines a model that would cost too much.
func TooDear(cause error) error { return &Declined{Cause: cause, Dear: true} }

// IsUnsuited reports whether err comes from Unsuited.
func IsUnsuited(err error) bool {
	d, ok := errors.AsType[*Declined](err)
	return ok && !d.Dear
}

// Failed is the error of a method that did its work and has no estimate. Cause
// matches ErrNoEstimate.
type Failed struct {
	Cause    error
	Fallback *Result // a rougher answer that was reached on the way, with a warning
}

func (f *Failed) Error() string { return f.Cause.Error() }
func (f *Failed) Unwrap() error { return f.Cause }
