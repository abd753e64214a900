// Package supervise runs the program in a second process, so that the first can put
// a plain refusal in place of the stack dump with which Go's runtime ends when the
// system denies it memory.
package supervise

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"strconv"
)

// End says how the second process ended.
type End struct {
	Status      int
	OutOfMemory bool
	Need        int64 // the bytes that it held and asked for then, or 0 if unknown
	Will        Will  // the last that it made
}

// Will is what the first process is to print if the second runs out of memory.
type Will struct{ Stdout, Stderr string }

// runtimeStderr is descriptor 2 in the second process, where the first reads it.
var runtimeStderr *os.File

// Bequeath replaces the Will of this process, if it is the second.
func Bequeath(will func() Will) {
	if runtimeStderr != nil {
		text, _ := json.Marshal(will())                       // strings cannot fail
		_, _ = fmt.Fprintf(runtimeStderr, "will: %s\n", text) // the work goes on without
	}
}

var (
	starved = regexp.MustCompile(`(?m)^(fatal error: .*(out of memory|cannot allocate memory|failed to (reserve|allocate))|runtime/cgo: (pthread_create failed|out of memory))`)
	// The garbage collector does not check all that it asks the system for.
	unchecked = regexp.MustCompile(`^SIGSEGV: .*\nPC=.* addr=0x[0-9a-f]{1,3}\n\ngoroutine 0 .*\nruntime\.`)
	figures   = regexp.MustCompile(`cannot allocate (\d+)-byte block \((\d+) in use\)`)
)

// diagnose reads the last words of a runtime.
func diagnose(status int, words []byte) End {
	end := End{Status: status, OutOfMemory: status != 0 && (starved.Match(words) || unchecked.Match(words))}
	if m := figures.FindSubmatch(words); m != nil {
		asked, _ := strconv.ParseInt(string(m[1]), 10, 62) // too large a number saturates
		held, _ := strconv.ParseInt(string(m[2]), 10, 62)
		end.Need = asked + held
	}
	return end
}
