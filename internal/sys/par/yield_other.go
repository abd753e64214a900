//go:build !linux

package par

func yieldThread() {}
