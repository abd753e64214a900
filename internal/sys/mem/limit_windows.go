package mem

import (
	"math"
	"unsafe"

	"golang.org/x/sys/windows"
)

// memoryStatus has the layout of MEMORYSTATUSEX.
type memoryStatus struct {
	length, _ uint32
	totalPhys uint64
	_         [6]uint64
}

func physical() int64 {
	status := memoryStatus{length: uint32(unsafe.Sizeof(memoryStatus{}))}
	proc := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	if ok, _, _ := proc.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return math.MaxInt64
	}
	return int64(status.totalPhys)
}
