//go:build !openblas

package kernel

import (
	"errors"

	"github.com/planarz/planarz/internal/micro"
)

var errLibrary = errors.New("it is not in this build: install OpenBLAS (Debian: libopenblas-dev) and build with `make openblas` or -tags openblas")

func librarySets(micro.Table) []set { return nil }
