//go:build (!unix && !windows) || aix

package sweep

import "os"

func lockedByOther(*os.File) bool { return false }
