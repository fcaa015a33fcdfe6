package records_test

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/spool"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
)

func number(cell string) float64 {
	v, _ := strconv.ParseFloat(cell, 64) // an empty cell is 0
	return v
}

func between(row map[string]string, from, to string) float64 {
	return testkit.Must(time.Parse(time.RFC3339, row[to])).Sub(testkit.Must(time.Parse(time.RFC3339, row[from]))).Seconds()
}

func TestARowSaysWhatWasUsedGrantedAndReported(t *testing.T) {
	const talk = "ring: 2s, hold: 25450ms"
	for _, c := range []struct {
		name, call              string
		adjust                  func(*scp.Config)
		used, granted, reported float64
		cells                   string
	}{
		{"cumulative reports count once", talk, nil, 25.45, 30, 25.4, "outcome=answered ending=subscriber failure= used_octets="},
		{"CAP v3, terminating", "cap: 3, kind: terminating, " + talk, nil, 25.45, 30, 25.4, "kind=terminating called=999700000000"},
		{"CAP v4, forwarded", "cap: 4, kind: forwarded, " + talk, nil, 25.45, 30, 25.4, "msisdn=999700000000"},
		{"busy", "outcomes: busy", nil, 0, 10, 0, "outcome=busy answered="},
		{"out of credit", talk, func(c *scp.Config) { c.Credit = 15 * time.Second }, 15, 15, 15, "ending=expiry"},
		{"a tariff switch", "service_key: 201, announcement: 1s, ring: 2s, hold: 7250ms", nil, 7.25, 10, 7.2, "ending=subscriber"},
		{"let go at once", "service_key: 202, " + talk, nil, 25.45, 0, 0, "outcome=answered"},
		{"let go at the answer", "service_key: 204, " + talk, nil, 25.45, 0, 0, "outcome=answered"},
		{"let go, and busy", "service_key: 202, outcomes: busy", nil, 0, 0, 0, "outcome=busy answered="},
		{"a third party adds no time", "cap: 4, service_key: 207, hang_up: {caller: 1}, " + talk, nil, 27.45, 0, 0, "outcome=answered"}, // the hold starts again when it joins
		{"never granted again", talk, func(c *scp.Config) { c.Faults[scp.SilenceFault] = 1 }, 20, 10, 10, "outcome=failed ending=fault"},
		{"no reply", talk, func(c *scp.Config) { c.Faults[scp.DropFault] = 1 }, 0, 0, 0, "outcome=failed answered= first_latency_ms=10000.000"},
		{"a short message", "kind: sms, service_key: 300", nil, 0, 0, 0, "outcome=submitted"},
		{"one that fails", "kind: sms, service_key: 300, network_fails: 100%", nil, 0, 0, 0, "outcome=undelivered answered="},
		{"packet data", "kind: gprs, service_key: 400, data_rate: 8Mbit, " + talk, nil, 25.45, 30, 25, "used_octets=25450000 reported_octets=25450000 granted_octets=30000000 call_reference=00000000"},
		{"a session is timed from its attach", "kind: gprs-attach, service_key: 400, data_rate: 8Mbit, " + talk, nil, 29.45, 30, 29, "used_octets=25450000"},
		{"packet data that is let go", "kind: gprs, service_key: 401, data_rate: 8Mbit, " + talk, nil, 25.45, 0, 0, "used_octets=25450000 reported_octets=0"},
		{"USSD", `kind: ussd, ussd: "*100#"`, nil, 0, 0, 0, "called=*100# call_reference= outcome=served"},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := sim.New(t, "load: {calls: 1, drain: 1m}\nssfs: {tssf: 10s, tccd: 10s}\nsubscribers: {order: sequence}\ncalls: [{"+c.call+"}]")
			r.SCP.Grant = 10 * time.Second
			if c.adjust != nil {
				c.adjust(&r.SCP)
			}
			_, calls, _ := r.Bill(t)
			rows := sim.Rows(calls)
			testkit.Equal(t, "rows", len(rows), 1)
			row := rows[0]
			testkit.Between(t, "used", number(row["used_seconds"]), c.used-0.005, c.used+0.005)
			testkit.Equal(t, "granted", number(row["granted_seconds"]), c.granted)
			testkit.Equal(t, "reported", number(row["reported_seconds"]), c.reported)
			for cell := range strings.FieldsSeq(c.cells) {
				column, want, _ := strings.Cut(cell, "=")
				if number(want) > 1000 && number(want) < 1e9 {
					testkit.Between(t, column, number(row[column]), 0.9995*number(want), 1.0005*number(want))
				} else {
					testkit.Equal(t, column, row[column], want)
				}
			}
			if c.used > 0 {
				testkit.Between(t, "from answer to end", between(row, "answered", "ended"), c.used-0.005, c.used+0.005)
			}
		})
	}
}

func TestEveryBuiltInHasARowForEachCallAndTheyAddUp(t *testing.T) {
	for _, name := range profile.BuiltIns() {
		t.Run(name, func(t *testing.T) {
			d := sim.Read(t, name)
			d.Shorten(20 * time.Second)
			d.Set("test", "load.calls", "400")
			r := sim.Of(sim.Check(t, d, engine.Whole))
			r.SCP.Grant, r.SCP.Delay = 3*time.Second, testkit.Must(chance.Parse("uniform(1ms, 40ms)"))
			s, calls, _ := r.Bill(t)
			counted, seen := map[string]uint64{}, map[string]bool{}
			for _, row := range sim.Rows(calls) {
				counted[row["outcome"]]++
				counted["by "+row["ending"]]++
				seen[row["call"]] = true
				used, reported := number(row["used_seconds"]), number(row["reported_seconds"])
				slack := map[bool]float64{false: 0.101, true: 1.001}[strings.HasPrefix(row["kind"], "gprs")]
				if number(row["granted_seconds"]) > 0 && (math.Abs(used-reported) > slack || row["used_octets"] != row["reported_octets"]) || between(row, "started", "ended") < used-0.002 {
					t.Fatal(row)
				}
			}
			testkit.Equal(t, "calls", uint64(len(seen)), s.Calls.Started)
			for outcome, n := range s.Outcomes {
				testkit.Equal(t, outcome, counted[outcome], n)
			}
			for ending, n := range s.Endings {
				testkit.Equal(t, ending, counted["by "+ending], n)
			}
		})
	}
}

func TestATypesNameStaysText(t *testing.T) {
	for _, name := range []string{`=HYPERLINK("http://example.com","a;b")`, "+1", "-2", "@sum", "'=quoted", "Grüße, 中文"} {
		r := sim.New(t, fmt.Sprintf("load: {calls: 1}\ncalls: [{name: %q}]", name))
		_, calls, _ := r.Bill(t)
		cell := sim.Rows(calls)[0]["type"]
		testkit.Equal(t, "starts a formula", strings.ContainsAny(cell[:1], "=+-@"), false)
		testkit.Equal(t, "read back", spool.ReadText(cell), name)
	}
}
