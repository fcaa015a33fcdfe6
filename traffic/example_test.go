package traffic_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/capload/capload/profiles"
	"github.com/capload/capload/stats"
	"github.com/capload/capload/traffic"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// Load a profile, run it, and read the result.
func ExampleRun() {
	scp := must(traffic.StartSCP(traffic.SCPOptions{Delay: time.Millisecond}))
	defer scp.Close()

	p := must(profiles.Load("prepaid"))    // or the path of a file
	p.Set("network.targets", scp.Target()) // or "sctp://192.0.2.1:2905"
	p.Set("load.calls", "50")
	p.Set("calls.*.ring", "10ms")
	p.Set("calls.*.hold", "100ms")

	result := must(traffic.Run(context.Background(), p, traffic.Options{}))
	fmt.Println(result.Calls.Completed, "completed,", result.Calls.Failed, "failed,", result.Latency["initial_dp"].Count, "timed")
	// Output: 50 completed, 0 failed, 50 timed
}

// Build a profile in code, and steer its run by what the snapshots show.
func ExampleStart() {
	scp := must(traffic.StartSCP(traffic.SCPOptions{}))
	defer scp.Close()

	p := profiles.New()
	p.Set("load", "{cps: 20, duration: 1m}")
	p.Set("calls.0", "{name: voice, ring: 10ms, hold: 50ms}")
	p.Set("calls.1", "{name: text, kind: sms, ring: 10ms}")

	run := must(traffic.Start(context.Background(), p, traffic.Options{SCP: scp}))
	run.SetRate(200)
	for now := range run.Snapshots() {
		if now.CPS == 200 && now.Summary.Calls.Completed >= 100 {
			run.Pause()
		}
		if now.Paused && now.State == stats.Offering {
			run.Drain()
		}
	}
	result := run.Wait()
	fmt.Println(len(result.Types), "types,", result.Calls.Failed, "failed")
	// Output: 2 types, 0 failed
}

// Search for an SCP's capacity. A real search takes minutes, so this one is stopped at once.
func ExampleSearch() {
	scp := must(traffic.StartSCP(traffic.SCPOptions{Capacity: 500, Settings: []string{"overload=gap"}}))
	defer scp.Close()

	p := profiles.New()
	p.Set("thresholds", "initial_dp.p99<50ms")
	p.Set("load.drain", "0s")
	run := must(traffic.Start(context.Background(), p, traffic.Options{SCP: scp, Search: &traffic.Search{From: 100, To: 2000}}))
	run.Drain()
	found := run.Wait().Capacity
	fmt.Println(found.CPS, "calls/s held", found.Thresholds[0])
	// Output: 0 calls/s held initial_dp.p99<50ms
}
