//go:build !openblas

package kernel

import "github.com/planarz/planarz/internal/micro"

func librarySets(micro.Table) []set { return nil }
