package main

import (
	"path/filepath"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/stats"
)

func TestAVendorsINAPGoesFromARunThroughACaptureToAProfile(t *testing.T) {
	t.Parallel()
	vendor := testkit.File(t, "vendor.yaml", `calls: [{inap: cs1, context: 1.3.12.2.1107.3.3.0.0.42, scp_ssn: 12, service_key: 221, ring: 10ms, hold: 100ms,
  initial_dp: {extensions: "0x3008020107a1030101ff300d020108a1080406997900001021"}}]`)
	run := capload(t, "demo "+vendor+" --out run --calls 4 --pcap run.pcap")
	judged(t, run, stats.Pass)
	inferred := capload(t, "profile from-pcap "+filepath.Join(run.Dir, "run.pcap"))
	testkit.Equal(t, "exit code", inferred.Wait(), 0)
	testkit.Contains(t, inferred.Text(), "inap: cs1", `context: "1.3.12.2.1107.3.3.0.0.42"`, "scp_ssn: 12", "ssf_ssn: 241",
		"0x3008020107a1030101ff300d020108a1080406999999999999", "replaced by 99s")
}

func TestCallsThatFallBackAreCounted(t *testing.T) {
	t.Parallel()
	run := capload(t, "demo --cap 4 --fall-back-to 1 --scp-last-cap 1 --out run --calls 4 --ring 10ms --hold 10ms")
	judged(t, run, stats.Pass)
	testkit.Contains(t, run.Text(), "4 completed, 0 failed; 4 fell back")
}
