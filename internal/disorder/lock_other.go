//go:build (!unix && !windows) || aix

package disorder

import "os"

func lockedByOther(*os.File) bool { return false }
