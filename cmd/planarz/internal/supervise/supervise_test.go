package supervise

import "testing"

func TestDiagnose(t *testing.T) {
	const fault = "SIGSEGV: segmentation violation\nPC=0x433a7d m=5 sigcode=1 addr=0x0\n\n"
	for words, want := range map[string]End{
		"runtime: out of memory: cannot allocate 400-byte block (30 in use)\nfatal error: out of memory\n": {2, true, 430, Will{}},

		"fatal error: runtime: out of memory\n":                            {2, true, 0, Will{}},
		"fatal error: runtime: cannot allocate memory\n":                   {2, true, 0, Will{}},
		fault + "goroutine 0 gp=0x1 [idle]:\nruntime.(*spanQueue).drain()": {2, true, 0, Will{}},
		fault + "goroutine 7 gp=0x1 [running]:\nkernel.update()":           {2, false, 0, Will{}},
		"panic: index out of range\n":                                      {2, false, 0, Will{}},
		"fatal error: concurrent map writes\n":                             {2, false, 0, Will{}},
	} {
		if got := diagnose(2, []byte(words)); got != want {
			t.Errorf("%q: got %+v, want %+v", words, got, want)
		}
	}
}
