//go:build unix

package engine

import (
	"bytes"
	"os"
	"runtime"
	"strconv"
	"syscall"
	"time"
)

func usage() (u syscall.Rusage) {
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &u) // cannot fail for RUSAGE_SELF
	return u
}

// CPUTime is what the process has used so far.
func CPUTime() time.Duration {
	u := usage()
	return time.Duration(u.Utime.Nano() + u.Stime.Nano())
}

// maxRSS is the process's peak resident memory, in bytes. Linux's getrusage
// would count what the parent held before exec, so its status file comes first.
func maxRSS() uint64 {
	status, _ := os.ReadFile("/proc/self/status")
	if _, rest, found := bytes.Cut(status, []byte("VmHWM:")); found {
		if kib, err := strconv.ParseUint(string(bytes.Fields(rest)[0]), 10, 64); err == nil {
			return kib << 10
		}
	}
	if runtime.GOOS == "darwin" {
		return uint64(usage().Maxrss)
	}
	return uint64(usage().Maxrss) << 10
}
