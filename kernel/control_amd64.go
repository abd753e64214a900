//go:build !noasm

package kernel

import "github.com/planarz/planarz/internal/micro"

func init() { micro.SwapControl = swapControl }

func swapControl(mask, bits uint32) uint32
