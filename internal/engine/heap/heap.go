// Package heap keeps a long run's memory close to what it really uses.
package heap

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// garbage is how much may pile up between collections.
const garbage = 16 << 20

// KeepTight adjusts the collector until the returned function is called.
//
// Calls allocate nothing, but each second's report does. By default Go would
// let that garbage grow as large as the table of dialogues, doubling the memory
// of a big run. The table holds no pointers, so collecting often costs little.
// A GOGC of the user's own is left alone.
func KeepTight() (stop func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	done := make(chan struct{})
	go func() {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		ticker := time.NewTicker(time.Second)
		defer ticker.Stop()
		for current := 100; ; {
			select {
			case <-done:
				return
			case <-ticker.C:
			}
			metrics.Read(live)
			// Setting it stops the world, so it is done only for a real change.
			if want := int(min(100, max(2, 100*garbage/max(1, live[0].Value.Uint64())))); want*3 < current*2 || want > current*3/2 {
				current = want
				debug.SetGCPercent(want)
			}
		}
	}()
	return func() { close(done) }
}
