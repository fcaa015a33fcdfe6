package measure_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/stats"
)

// calls is some of one type that all went alike.
type calls struct {
	n       int
	typ     uint8
	result  measure.Result
	ms, own float64 // the latency of initial_dp, and the SCP's part of it
	extra   measure.Counts
}

var (
	aborted = measure.Result{Failure: measure.Failure{Cause: measure.UserAbort}, Ending: measure.ByFault}
	shed    = measure.Result{Failure: measure.Failure{Cause: measure.TssfTimeout}, Ending: measure.ByFault, Delayed: true}
	refused = measure.Result{Failure: measure.Failure{Cause: measure.ReturnError}, Ending: measure.ByFault, Delayed: true}
	cut     = measure.Result{Ending: measure.BySCP, Cause: 31}
	drained = measure.Result{Ending: measure.ByDrain, Outcome: measure.Drained}
	good    = calls{n: 2000, ms: 1, own: 1}
)

const unsolicited = 2

func record(thresholds string, all ...calls) *measure.Record {
	r := &measure.Record{Ended: true, Elapsed: time.Minute, Planned: time.Minute, Rules: measure.Rules{Types: []string{"a", "b"}, Edition: measure.CurrentEdition}}
	for expr := range strings.FieldsSeq(thresholds) {
		r.Rules.Thresholds = append(r.Rules.Thresholds, testkit.Must(measure.ParseThreshold(expr)))
	}
	for _, c := range all {
		g := r.Total.Group(measure.Measured, c.typ)
		g.Counts.Add(&c.extra)
		for range c.n {
			g.Started++
			g.Latency[measure.InitialDP].Record(measure.Wait{Total: time.Duration(c.ms * 1e6), Response: time.Duration(c.own * 1e6)})
			g.Finish(&c.result)
		}
	}
	return r
}

func summary(r *measure.Record) *stats.Summary { return new(measure.Summarizer).Summary(r, false) }

func TestTheVerdictSaysWhoFellShort(t *testing.T) {
	for _, c := range []struct {
		name, thresholds string
		calls            []calls
		verdict          stats.Verdict
		reason           string
	}{
		{"all is well", "initial_dp.p99<20ms", []calls{good}, stats.Pass, ""},
		{"one failure, with no thresholds", "", []calls{good, {n: 1, result: aborted}}, stats.Fail, "1 of 2,001 calls failed"},
		{"one failure, beside a threshold", "initial_dp.p99<20ms", []calls{good, {n: 1, result: aborted}}, stats.Pass, ""},
		{"many failures, beside a threshold", "initial_dp.p99<20ms", []calls{good, {n: 3, result: aborted}}, stats.Fail, "failed<0.1% was broken"},
		{"a limit of the user's", "failed<1%", []calls{good, {n: 3, result: aborted}}, stats.Pass, ""},
		{"a share that must complete", "completed>99%", []calls{good, {n: 3, result: aborted}}, stats.Pass, ""},
		{"a limit for one type", "b:failed<=5", []calls{good, {n: 5, typ: 1, result: aborted}}, stats.Pass, ""},
		{"and the usual for the other", "b:failed<=5", []calls{good, {n: 1, typ: 1}, {n: 5, result: aborted}}, stats.Fail, "a:failed<0.1%"},
		{"the SCP's own dialogues", "failed<1%", []calls{good, {n: 1, typ: unsolicited, result: aborted}}, stats.Fail, "scp-initiated:failed<1%"},

		{"a slow SCP", "initial_dp.p99<20ms", []calls{good, {n: 100, ms: 30, own: 29}}, stats.Fail, "initial_dp.p99<20ms was broken: 30"},
		{"a slow capload", "initial_dp.p99<20ms", []calls{good, {n: 100, ms: 30, own: 1}}, stats.Invalid, "by capload's own delay"},
		{"both", "initial_dp.p99<20ms", []calls{{n: 100, ms: 300, own: 29, extra: measure.Counts{Late: 100, TooLate: 5}}}, stats.Fail, "was broken: 300"},
		{"one threshold each", "initial_dp.max<20ms failed<=0", []calls{good, {n: 1, ms: 30, own: 1, result: aborted}}, stats.Fail, "1 of 2,001 calls failed"},
		{"late calls were shed", "", []calls{good, {n: 9, result: shed}}, stats.Invalid, "sent late"},
		{"and others too", "", []calls{good, {n: 9, result: shed}, {n: 1, result: aborted}}, stats.Fail, "10 of 2,010 calls failed"},
		{"lateness explains no error", "", []calls{good, {n: 1, result: refused}}, stats.Fail, "1 of"},
		{"dropped calls", "dropped<=0 completed>=2005", []calls{good, {extra: measure.Counts{NoRoom: 5}}}, stats.Invalid, "capload dropped 5 calls"},

		{"no such latency", "ussd.p99<1s", []calls{good}, stats.Invalid, "nothing to judge"},
		{"no such time-outs", "ussd.timeouts<=0", []calls{good}, stats.Invalid, "nothing to judge"},
		{"no such outcome", "undelivered<1%", []calls{good}, stats.Invalid, "nothing to judge"},
		{"no such type", "b:tssf_timeout<=0", []calls{good}, stats.Invalid, "nothing to judge"},
		{"every call was gapped", "", []calls{{extra: measure.Counts{Gapped: 9}}}, stats.Invalid, "no call was measured"},

		{"endings", "ended.scp<1% ended.subscriber>99%", []calls{good, {n: 10, result: cut}}, stats.Pass, ""},
		{"endings by cause", "ended.scp.41<=0 ended.scp.none<=0 ended.scp.31<=9", []calls{good, {n: 10, result: cut}}, stats.Fail, "ended.scp.31<=9 was broken: 10"},
		{"the drain takes no outcome away", "answered>=100%", []calls{good, {n: 500, result: drained}}, stats.Pass, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := record(c.thresholds, c.calls...)
			r.Rules.LimitFailures([]string{"a", "b"})
			s := summary(r)
			testkit.Equal(t, fmt.Sprint("verdict, for ", s.Reasons), s.Verdict, c.verdict)
			testkit.Contains(t, append(s.Reasons, "")[0], c.reason)
		})
	}
}

func TestARunThatWasNotSeenThroughCannotPass(t *testing.T) {
	open := calls{extra: measure.Counts{Started: 7}}
	for _, c := range []struct {
		name, thresholds string
		calls            []calls
		change           func(*measure.Record)
		verdict          stats.Verdict
		stopped          string
	}{
		{"killed", "failed<=0", []calls{good}, func(r *measure.Record) { r.Ended, r.Elapsed = false, 4*time.Second }, stats.Invalid, "stopped at 0:04 of 1:00"},
		{"killed before it could count enough", "completed>=5000", []calls{good}, func(r *measure.Record) { r.Ended = false }, stats.Invalid, ""},
		{"killed after failing", "failed<=0", []calls{good, {n: 1, result: aborted}}, func(r *measure.Record) { r.Ended = false }, stats.Fail, ""},
		{"quit with calls cut", "failed<=0", []calls{good, open}, func(*measure.Record) {}, stats.Invalid, ""},
		{"drained early", "failed<=0", []calls{good}, func(r *measure.Record) { r.StoppedAt = 4 * time.Second }, stats.Pass, "stopped at 0:04 of 1:00"},
		{"an endless run, drained", "failed<=0", []calls{good}, func(r *measure.Record) { r.StoppedAt, r.Planned = time.Hour, 0 }, stats.Pass, ""},
		{"a shard is missing", "failed<=0", []calls{good}, func(r *measure.Record) { r.Missing = "missing shard" }, stats.Invalid, ""},
	} {
		r := record(c.thresholds, c.calls...)
		c.change(r)
		s := summary(r)
		testkit.Equal(t, c.name, s.Verdict, c.verdict)
		testkit.Equal(t, c.name, cmp.Or(s.Stopped, new(stats.Stopped)).Text, c.stopped)
	}
}

func TestAFinishedRunOfTheFirstEditionKeepsItsVerdict(t *testing.T) {
	for _, c := range []struct {
		thresholds string
		calls      []calls
		verdict    stats.Verdict
	}{
		{"initial_dp.p99<50ms", []calls{{n: 108, result: aborted}}, stats.Pass},
		{"ussd.timeouts<=0 undelivered<1% b:failed<=0", []calls{good}, stats.Pass},
		{"ussd.p99<1s", []calls{good}, stats.Fail},
		{"", []calls{good, {extra: measure.Counts{Started: 7}}}, stats.Pass},
		{"", []calls{good, {n: 1, result: aborted}}, stats.Fail},
		{"", []calls{{n: 9, result: aborted, extra: measure.Counts{Late: 9}}}, stats.Invalid},
	} {
		r := record(c.thresholds, c.calls...)
		r.Rules.Edition = measure.FirstEdition
		testkit.Equal(t, c.thresholds, summary(r).Verdict, c.verdict)
	}
}

func TestEndingsAddUpToTheCallsStartedAndSurviveBeingSaved(t *testing.T) {
	saved := testkit.Must(json.Marshal(record("", good, calls{n: 3, result: cut}, calls{n: 2, result: aborted, extra: measure.Counts{Started: 7}})))
	var r measure.Record
	testkit.Equal(t, "error", json.Unmarshal(saved, &r), nil)
	s := summary(&r)
	testkit.Equal(t, "endings", fmt.Sprint(s.Calls.Started, s.Endings, s.EndedBySCP), "2012 map[cut:7 drain:0 expiry:0 fault:2 scp:3 subscriber:2000] map[31:3]")
}

func TestAThresholdThatCannotBeReadIsExplained(t *testing.T) {
	for expr, why := range map[string]string{
		"initial_dp.p99": "is not a threshold", "initial_dp<5ms": "write .p50", "faild<1%": "failed", "failed<0": "failed<=0",
		"failed<0.5": "with %", "failed<101%": "a share", "ended.scp.300<1": "unknown metric", "ended.drian<1": "ended.drain",
	} {
		_, err := measure.ParseThreshold(expr)
		testkit.Contains(t, fmt.Sprint(err), why)
	}
}
