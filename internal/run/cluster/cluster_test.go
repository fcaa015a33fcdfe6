package cluster

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
)

func TestReportsMergeToThePercentilesOfTheirPooledSamples(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var pooled measure.Latency
	var merged measure.Interval
	for agent := range 3 { // each sees other latencies, and another number of them
		var own measure.Interval
		for range 1000 << agent {
			d := time.Duration(random.ExpFloat64() * float64(time.Millisecond<<(3*agent)))
			own.Group(measure.Measured, 0).Latency[measure.InitialDP].Record(measure.Wait{Total: d})
			pooled.Record(measure.Wait{Total: d})
		}
		reply := testkit.Must(decode[polled](encode(polled{Interval: &own})))
		new(member).take(&reply, &merged)
	}
	testkit.Equal(t, "percentiles", merged.Group(measure.Measured, 0).Latency[measure.InitialDP].Summary(), pooled.Summary())
}

func TestAnAgentTakesNeitherTargetsNorFilesFromItsController(t *testing.T) {
	a := &Agent{Site: sim.Read(t, "network: {targets: 'tcp://127.0.0.1:1', opc: 11}"), Log: t.Logf}
	file := testkit.File(t, "private.csv", "msisdn\n999700000001\n")
	request := prepare{Shard: engine.Whole, Profile: fmt.Sprintf(
		"network: {targets: 'tcp://127.0.0.1:2', opc: 22}\ncalls: [{scp_gt: '9990', dpc: 33}]\nsubscribers: {file: %q, concurrent: true}", file)}
	checked := testkit.Must(a.check(&request))
	d := checked.Document
	testkit.Equal(t, "where calls go", fmt.Sprint(d.TargetNames(), d.Network.OPC, d.Calls[0].SCPGT, d.Calls[0].DPC), "[tcp://127.0.0.1:1] 11 <nil> <nil>")
	testkit.Equal(t, "a file was read", checked.Plan.SSF.Subscribers.Table != nil, false)

	request.Rows = 1
	_, err := a.check(&request)
	testkit.Contains(t, fmt.Sprint(err), "an agent reads only its own")
}
