package reconcile_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/run/reconcile"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
)

var methods = []reconcile.Method{reconcile.ByReference, reconcile.ByTime, reconcile.ByTotals}

func operator(t *testing.T, faults scp.CDRConfig, overrides ...string) (seeded scp.CDRCounts, calls, cdrs string) {
	sim.Long(t)
	r := sim.New(t, "operator", append([]string{"load.calls=4000", "load.drain=30s", "load.cps=400", "calls.*.hold=uniform(0s, 70s)", "ssfs=10"}, overrides...)...)
	r.SCP.Grant, r.SCP.Delay, r.SCP.CDR = 30*time.Second, testkit.Must(chance.Parse("lognormal(4ms, 2ms)")), faults
	_, calls, cdrs = r.Bill(t)
	return r.Node.Counts().CDRs, calls, cdrs
}

func run(t *testing.T, calls, cdrs string, adjust func(*reconcile.Options)) *reconcile.Result {
	t.Helper()
	o := reconcile.Defaults()
	o.Records, o.CDRs, o.Examples = []string{calls}, []string{cdrs}, 10_000
	if adjust != nil {
		adjust(&o)
	}
	r, err := reconcile.Run(o)
	if err != nil {
		t.Fatal(err)
	}
	testkit.Equal(t, "calls accounted for", r.Checked.Calls-r.Faults[reconcile.NoCall].Calls+r.Failed.Calls+r.NotGranted.Calls+r.NoCharge.Calls+r.NotCovered.Calls, r.Records)
	return r
}

func by(m reconcile.Method) func(*reconcile.Options) {
	return func(o *reconcile.Options) { o.Method = m }
}

// found is the counts in the order of reconcile.Faults.
func found(r *reconcile.Result) (counts [6]int) {
	for i, f := range reconcile.Faults {
		counts[i] = r.Faults[f].Calls
	}
	return counts
}

func wanted(c scp.CDRCounts) [6]int {
	return [6]int{int(c.Lost), int(c.Doubled), int(c.TooLong), int(c.TooShort)}
}

func TestEachMethodFindsExactlyTheSeededCalls(t *testing.T) {
	_, cleanCalls, clean := operator(t, scp.CDRConfig{})
	seeded, calls, cdrs := operator(t, scp.CDRConfig{Lose: 0.02, Double: 0.02, Miscount: 0.04})
	testkit.Between(t, "the fewest seeded", min(seeded.Lost, seeded.Doubled, seeded.TooLong, seeded.TooShort), 10, 100)

	// The run repeats, so the spoiled CDRs are those that differ from the clean ones.
	difference := map[string]string{}
	for _, row := range sim.Rows(cdrs) {
		difference[row["MSISDN"]] += row["Duration"] + " "
	}
	right := map[string]string{}
	for _, row := range sim.Rows(clean) {
		right[row["MSISDN"]] += row["Duration"] + " "
	}
	var spoiled []string
	for msisdn := range right {
		if right[msisdn] != difference[msisdn] {
			spoiled = append(spoiled, msisdn)
		}
	}
	slices.Sort(spoiled)

	for _, m := range methods {
		r := run(t, cleanCalls, clean, by(m))
		testkit.Equal(t, "faults in a clean run by "+string(m), found(r), [6]int{})
		testkit.Equal(t, "agree", r.Agree, true)

		r = run(t, calls, cdrs, by(m))
		testkit.Equal(t, "faults by "+string(m), found(r), wanted(seeded))
		testkit.Equal(t, "agree", r.Agree, false)
		testkit.Equal(t, "method", r.Method, m)
		var named []string
		for _, f := range r.Faults {
			for _, x := range f.Examples {
				named = append(named, x.Subscriber)
			}
		}
		slices.Sort(named)
		testkit.Equal(t, "subscribers", fmt.Sprint(slices.Compact(named)), fmt.Sprint(spoiled))
	}
}

// export writes the CDRs again as a vendor would: by a clock that is off, in whole seconds, and with no reference.
func export(t *testing.T, cdrs, heading string, row func(msisdn string, start, end time.Time, seconds float64, octets string) string) string {
	var b strings.Builder
	b.WriteString(heading + "\r\n")
	for _, r := range sim.Rows(cdrs) {
		start, end := testkit.Must(time.Parse(time.RFC3339, r["Start Time"])), testkit.Must(time.Parse(time.RFC3339, r["End Time"]))
		b.WriteString(row(r["MSISDN"], start, end, testkit.Must(strconv.ParseFloat(r["Duration"], 64)), r["Octets"]) + "\r\n")
	}
	return testkit.File(t, "export.csv", b.String())
}

func TestSubscribersWhoCallOftenAreMatchedThroughAnOffsetAZoneAndAPrefix(t *testing.T) {
	seeded, calls, cdrs := operator(t, scp.CDRConfig{Lose: 0.02, Double: 0.02, Miscount: 0.04}, "subscribers.count=1000", "load.cps=50", "calls.*.hold=uniform(0s, 12s)")
	zone := time.FixedZone("", 5*3600+1800)
	for _, moment := range []reconcile.Moment{reconcile.Start, reconcile.End} {
		vendor := export(t, cdrs, "CDR export\r\n\r\nA-Number;Date;Time;Call Duration (ms);Bytes", func(msisdn string, start, end time.Time, seconds float64, octets string) string {
			at := map[reconcile.Moment]time.Time{reconcile.Start: start, reconcile.End: end}[moment]
			return fmt.Sprintf("0%s;%s;%.0f;%s", msisdn[3:], at.Add(-97400*time.Millisecond).In(zone).Format("02.01.2006;15:04:05"), 1000*seconds, octets)
		})
		r := run(t, calls, vendor, func(o *reconcile.Options) { o.Zone, o.Prefix = zone, "999" })
		testkit.Equal(t, "faults", found(r), wanted(seeded))
		testkit.Equal(t, "method", r.Method, reconcile.ByTime)
		testkit.Equal(t, "moment", r.Clock.Moment, moment)
		testkit.Between(t, "offset", r.Clock.OffsetSeconds, -98.4, -97.4)

		r = run(t, calls, vendor, nil)
		testkit.Equal(t, "faults, with no flags", found(r), wanted(seeded))
	}
}

// In whole seconds, the copy of a message's CDR may pass for the free CDR of a call just after it.
func TestWhereverTheExportsSecondsBeginNoFaultIsMadeUp(t *testing.T) {
	seeded, calls, cdrs := operator(t, scp.CDRConfig{Lose: 0.02, Double: 0.02, Miscount: 0.04}, "subscribers.count=1000", "load.cps=50", "calls.*.hold=uniform(0s, 12s)")
	for offset := time.Duration(0); offset < time.Second; offset += 50 * time.Millisecond {
		vendor := export(t, cdrs, "MSISDN,Start,Duration,Bytes", func(msisdn string, start, _ time.Time, seconds float64, octets string) string {
			return fmt.Sprintf("%s,%d,%.1f,%s", msisdn, start.Add(offset).Unix(), seconds, octets)
		})
		got, want := found(run(t, calls, vendor, nil)), wanted(seeded)
		doubled := slices.Index(reconcile.Faults, reconcile.Doubled)
		testkit.Between(t, fmt.Sprint("doubled, at ", offset), got[doubled], want[doubled]-1, want[doubled])
		got[doubled] = want[doubled]
		testkit.Equal(t, fmt.Sprint("the other faults, at ", offset), got, want)
	}
}

func TestTotalsOfSubscribersWhoCallOften(t *testing.T) {
	for _, faults := range []scp.CDRConfig{{}, {Lose: 0.02}, {Double: 0.02}} {
		seeded, calls, cdrs := operator(t, faults, "subscribers.count=1500", "load.cps=100", "calls.*.hold=uniform(3s, 12s)")
		for i, n := range found(run(t, calls, cdrs, by(reconcile.ByTotals))) {
			testkit.Between(t, string(reconcile.Faults[i]), n, wanted(seeded)[i]-1, wanted(seeded)[i]) // two of one subscriber may count as one
		}
	}
}

func TestPartialCDRsAddUpAndMinutesAreRoundedUp(t *testing.T) {
	seeded, calls, cdrs := operator(t, scp.CDRConfig{Lose: 0.02, Double: 0.02})
	parts := export(t, cdrs, "MSISDN,Start Time,Duration", func(msisdn string, start, _ time.Time, seconds float64, _ string) (rows string) {
		for ; seconds > 30; seconds, start = seconds-30, start.Add(30*time.Second) {
			rows += fmt.Sprintf("%s,%d,30\n", msisdn, start.Unix())
		}
		return rows + fmt.Sprintf("%s,%d,%.1f", msisdn, start.Unix(), seconds)
	})
	minutes := export(t, cdrs, "MSISDN,Start Time,Duration", func(msisdn string, start, _ time.Time, seconds float64, _ string) string {
		return fmt.Sprintf("%s,%d,%.0f", msisdn, start.Unix(), 60*math.Ceil(seconds/60))
	})
	for _, m := range methods[1:] {
		testkit.Equal(t, "parts by "+string(m), found(run(t, calls, parts, by(m))), wanted(seeded))
		r := run(t, calls, minutes, func(o *reconcile.Options) { o.Method, o.Rounding = m, testkit.Must(reconcile.ParseRounding("minute")) })
		testkit.Equal(t, "minutes by "+string(m), found(r), wanted(seeded))
	}
	testkit.Contains(t, fmt.Sprint(run(t, calls, minutes, nil).Notes), "--rounding minute")
}

func TestCallsAtASteadyPaceAreNotShiftedOntoEachOther(t *testing.T) {
	r := sim.New(t, "load: {cps: 10, calls: 600, arrivals: even}\nsubscribers: {count: 30, order: sequence}\nssfs: 1\ncalls: [{ring: 200ms, hold: 2s}]")
	r.SCP.CDR = scp.CDRConfig{Lose: 0.03, Double: 0.03, Miscount: 0.03}
	_, calls, cdrs := r.Bill(t)
	vendor := export(t, cdrs, "MSISDN,Start,Duration", func(msisdn string, start, _ time.Time, seconds float64, _ string) string {
		return fmt.Sprintf("%s,%s,%.0f", msisdn, start.Add(40*time.Second).Format(time.DateTime), seconds)
	})
	result := run(t, calls, vendor, nil)
	testkit.Between(t, "offset", result.Clock.OffsetSeconds, 39, 40)
	testkit.Equal(t, "faults", found(result), wanted(r.Node.Counts().CDRs))
}

func TestFailedCallsAreShownApart(t *testing.T) {
	r := sim.New(t, "prepaid", "load.calls=500")
	r.SCP.Faults[scp.CutFault], r.SCP.Faults[scp.SilenceFault], r.SCP.Faults[scp.AbortFault], r.SCP.Grant = 0.05, 0.05, 0.05, time.Second
	s, calls, cdrs := r.Bill(t)
	for _, m := range methods {
		result := run(t, calls, cdrs, by(m))
		testkit.Equal(t, "faults", found(result), [6]int{})
		testkit.Equal(t, "failed", uint64(result.Failed.Calls), s.Calls.Failed)
	}
}
