//go:build soak && linux

package main

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/proc"
	"github.com/capload/capload/stats"
)

// footprint is a process's resident bytes and open descriptors.
func footprint(p *proc.Process) (bytes uint64, descriptors int) {
	dir := fmt.Sprint("/proc/", p.PID())
	pages := testkit.Must(strconv.ParseUint(strings.Fields(testkit.Text(dir, "statm"))[1], 10, 64))
	return pages * uint64(os.Getpagesize()), len(testkit.Must(os.ReadDir(dir + "/fd")))
}

func TestSoakWithTheSCPKilledAndRestarted(t *testing.T) {
	listen := fmt.Sprint("tcp://127.0.0.1:", testkit.FreePort(t))
	startServer := func() *proc.Process {
		p := capload(t, "scp --grant 20s --delay lognormal(5ms,3ms) --listen "+listen)
		p.Address()
		return p
	}
	server := startServer()
	p := capload(t, "run operator --cps 2000 --duration 20m --hold exponential(30s) --out run --target "+listen)
	var memory []uint64
	var descriptors []int
	for minute := 1; minute < 20; minute++ {
		time.Sleep(time.Minute - 500*time.Millisecond)
		resident, open := footprint(p)
		memory, descriptors = append(memory, resident), append(descriptors, open)
		t.Logf("minute %2d: %s, %d descriptors", minute, human.Bytes(resident), open)
		if minute == 6 || minute == 12 {
			server.Kill()
			time.Sleep(5 * time.Second)
			server = startServer()
		}
	}
	s, c := judged(t, p, stats.Fail), server.Counts()
	t.Log(p.Stdout.String())
	testkit.Equal(t, "cut and dropped", s.Calls.Cut+s.Calls.Dropped, 0)
	testkit.Equal(t, "open at the SCP", c.Open, 0)
	testkit.Equal(t, "link losses", s.Links[0].Losses, 2)
	testkit.Between(t, "memory at the end", memory[18], 0, slices.Max(memory[:11])*11/10)
	testkit.Between(t, "descriptors at the end", descriptors[18], 0, slices.Max(descriptors[:5])+1)
}
