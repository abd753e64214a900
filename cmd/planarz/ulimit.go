package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/planarz/planarz/cmd/planarz/internal/supervise"
	"github.com/planarz/planarz/internal/sys/mem"
)

// superviseUnderUlimit hands the command to a second process if a ulimit is in force.
// Not every need can be foreseen, and a Go program cannot outlive a refused allocation.
func superviseUnderUlimit() (status int, done bool) {
	u := mem.TightestUlimit()
	if u == nil {
		return 0, false
	}
	end, done := supervise.Rerun()
	if !end.OutOfMemory {
		return end.Status, done
	}
	_, _ = fmt.Fprint(os.Stdout, end.Will.Stdout) // the status is a failure anyway
	fmt.Fprint(os.Stderr, end.Will.Stderr)
	need := max(end.Need, u.Bytes-u.Taken, 1<<20)
	fmt.Fprintf(os.Stderr, "planarz: the work needs more than %s of memory, and the limit is %s\n%s; try %s or more\n",
		mem.Format(need), mem.Format(u.Room()), explainUlimit(u), u.Setting(2*need))
	return exitFailure, true
}

// bequeath has the first process show what report prints, should this one run out of memory.
func (a *app) bequeath(report func(*app)) {
	supervise.Bequeath(func() supervise.Will {
		var stdout, stderr strings.Builder
		heir := newApp(nil, &stdout, &stderr, a.getenv)
		heir.json, heir.origin = a.json, a.origin
		report(heir)
		_ = heir.stdout.Flush() // a Builder does not fail
		return supervise.Will{Stdout: stdout.String(), Stderr: stderr.String()}
	})
}

// ulimitAdvice is a line to follow err, if that is a ulimit's doing.
func (a *app) ulimitAdvice(err error) string {
	u := mem.TightestUlimit()
	if u == nil || u.Room() != a.memoryLimit() || !errors.Is(err, mem.ErrLimit) {
		return ""
	}
	if e, ok := errors.AsType[*mem.LimitError](err); ok {
		return fmt.Sprintf("\n%s; try %s", explainUlimit(u), u.Setting(e.Need))
	}
	return "\n" + explainUlimit(u)
}

func explainUlimit(u *mem.Ulimit) string {
	return fmt.Sprintf("That is what ulimit %s %d leaves beside Go's runtime", u.Flag, u.Bytes>>10)
}
