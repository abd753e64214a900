//go:build !noasm

package speed

import "github.com/planarz/planarz/kernel"

func chainAVX512(rounds int)
func chainAVX2(rounds int)

func init() {
	chains = map[kernel.Kind]chain{kernel.AVX512: {chainAVX512, 12 * 8 * 2}, kernel.AVX2: {chainAVX2, 12 * 4 * 2}}
}
