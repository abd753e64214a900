//go:build !linux

package dense

func yieldThread() {}
