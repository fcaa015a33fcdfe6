package traffic_test

import (
	"context"
	"fmt"
	"log"
	"testing"

	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/profiles"
	"github.com/capload/capload/traffic"
)

// target is where the example's SCP listens.
var target string

func TestMain(m *testing.M) {
	server := testkit.Must(scp.Start(scp.Defaults(), link.Config{Listen: &link.Address{Transport: link.TCP, Hosts: []string{"127.0.0.1"}}}))
	defer server.Close()
	target = server.Links.Listening().String()
	m.Run()
}

// Load a profile, run it, and read the result.
func ExampleRun() {
	p, err := profiles.Load("prepaid") // or the path of a file
	if err != nil {
		log.Fatal(err)
	}
	p.Set("network.targets", target) // such as "sctp://192.0.2.1:2905"
	p.Set("load.calls", "50")
	p.Set("calls.*.ring", "10ms")
	p.Set("calls.*.hold", "100ms")

	result, err := traffic.Run(context.Background(), p, traffic.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Calls.Completed, "completed,", result.Calls.Failed, "failed,", result.Latency["initial_dp"].Count, "timed")
	// Output: 50 completed, 0 failed, 50 timed
}
