//go:build unix

package proc

import (
	"syscall"
	"time"
)

// Halt stops the process for a time, and lets it go on.
func (p *Process) Halt(d time.Duration) {
	p.t.Helper()
	p.Signal(syscall.SIGSTOP)
	time.Sleep(d)
	p.Signal(syscall.SIGCONT)
}
