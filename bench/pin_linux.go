package bench

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// onProcessor calls start. If pinned, a process that it starts is kept to the
// first processor that we may use.
func onProcessor(pinned bool, start func()) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var all, one unix.CPUSet
	if pinned && unix.SchedGetaffinity(0, &all) == nil && all.Count() > 0 {
		first := 0
		for !all.IsSet(first) {
			first++
		}
		one.Set(first)
		_ = unix.SchedSetaffinity(0, &one) // without it the result is only noisier
		defer func() { _ = unix.SchedSetaffinity(0, &all) }()
	}
	start()
}
