//go:build !linux

package mem

func ulimits() []Ulimit { return nil }
