//go:build !noasm

package speed

import "github.com/planarz/planarz/kernel"

func chainNEON(rounds int)

func init() { chains = map[kernel.Kind]chain{kernel.NEON: {chainNEON, 24 * 2 * 2}} }
