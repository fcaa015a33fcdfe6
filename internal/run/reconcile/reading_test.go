package reconcile_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/run/reconcile"
	"github.com/capload/capload/internal/testkit"
)

const recordsHeader = "type,kind,msisdn,imsi,call_reference,started,answered,ended,failure,used_seconds,granted_seconds\n"

// threeCalls has one that was answered, one that was busy, and another that was answered.
const threeCalls = recordsHeader +
	"'=a,originating,447700900123,001010000000123,00a1b20000000001,2026-03-04T13:04:05.200Z,2026-03-04T13:04:09.200Z,2026-03-04T13:05:32.700Z,,83.500,300.000\n" +
	"'=a,originating,447700900124,001010000000124,00a1b20000000002,2026-03-04T13:04:06.200Z,,2026-03-04T13:04:07.200Z,,0.000,300.000\n" +
	"'=a,originating,447700900125,001010000000125,00a1b20000000003,2026-03-04T13:04:07.200Z,2026-03-04T13:04:09.200Z,2026-03-04T13:24:43.200Z,,1234.000,1500.000\n"

func compare(t *testing.T, export string, adjust func(*reconcile.Options)) *reconcile.Result {
	t.Helper()
	return run(t, testkit.File(t, "calls.csv", threeCalls), testkit.File(t, "export.csv", export), adjust)
}

// firstCall checks an export of the first call alone, which leaves the last one missing.
func firstCall(t *testing.T, export string, m reconcile.Method, adjust func(*reconcile.Options)) *reconcile.Result {
	t.Helper()
	r := compare(t, export, adjust)
	testkit.Equal(t, export, fmt.Sprint(found(r), r.Right, r.Method), fmt.Sprint([6]int{1}, 1, m))
	return r
}

func TestTimesAsVendorsWriteThem(t *testing.T) {
	for _, text := range []string{
		"2026-03-04T13:04:05Z", "2026-03-04 13:04:05.2", "2026/03/04 13:04:05", "2026-03-04T15:04:05+02:00", "2026-03-04 08:04:05 -0500", "2026-03-04 13:04:05+00",
		"20260304130405", "20260304130405200", "20260304T130405Z", "20260304140405+0100", "04/03/2026 13:04:05", "3/4/2026 1:04:05 PM", "04.03.26 13:04:05", "26-03-04 13:04:05",
		"04-MAR-26 01.04.05.200000 PM", `"Mar 4, 2026 1:04:05 pm"`, "Wed Mar  4 13:04:05 UTC 2026", `"Wed, 04 Mar 2026 13:04:05 GMT"`, "1772629445", "1772629445200", "46085.5445046296", "13:04:05",
		"2026-03-04-13.04.05.200000", "260304130405",
	} {
		r := firstCall(t, "MSISDN,Start Time,Duration\n447700900123,"+text+",83.5\n", reconcile.ByTime, nil)
		testkit.Between(t, "the offset of "+text, r.Clock.OffsetSeconds, -0.3, 0.1)
	}
	r := firstCall(t, "MSISDN,Time,Duration\n447700900123,2026-03-04 14:04:05.2,83.5\n", reconcile.ByTime, func(o *reconcile.Options) { o.Zone = testkit.Must(reconcile.ParseZone("Europe/Berlin")) })
	testkit.Equal(t, "the offset in Berlin", r.Clock.OffsetSeconds, 0)
	firstCall(t, "MSISDN,Time,Duration\n447700900123,3/4/2026 13:04,83.5\n", reconcile.ByTime, nil)
	firstCall(t, "MSISDN,Date,Duration\n447700900123,2026-03-04,83.5\n", reconcile.ByTotals, nil)
}

func TestDurationsAndTheirUnits(t *testing.T) {
	for _, c := range [][2]string{
		{"Duration", "83.5"}, {"Duration", "83,5"}, {"DURATION", "84"}, {"Seconds", "83"}, {"call_duration", "0:01:23.5"}, {"Duration", "1:24"}, {"Duration", "83.5 s"}, {"Duration", "PT1M23.5S"},
		{"Duration (ms)", "83500"}, {"durationMs", "83.500"}, {"duration_ms", "83 500"}, {"Charged Tenths", "835"}, {"Duration [min]", "1,39"}, {"Minutes", "1.39"}, {"billsec", `="83"`},
	} {
		firstCall(t, "MSISDN;"+c[0]+"\n447700900123;"+c[1]+"\n", reconcile.ByTotals, nil)
	}
	firstCall(t, "MSISDN,Duration\n447700900125,\"1,234\"\n", reconcile.ByTotals, nil)
	firstCall(t, "MSISDN,Duration\n447700900123,8350\n", reconcile.ByTotals, func(o *reconcile.Options) { o.Unit = testkit.Must(reconcile.ParseUnit("10ms")) })
	testkit.Contains(t, fmt.Sprint(compare(t, "MSISDN,Duration\n447700900123,83500\n", nil).Notes), "--unit")
}

func TestSubscribersAndReferences(t *testing.T) {
	for _, text := range []string{"+44 7700 900123", "00447700900123", "07700900123", "'447700900123", "tel:+447700900123", "447700900123.0", "+44 (0)7700 900123"} {
		firstCall(t, "Calling Number,Duration\n"+text+",83.5\n", reconcile.ByTotals, nil)
	}
	firstCall(t, "MSISDN,Duration\n19447700900123,83.5\n", reconcile.ByTotals, func(o *reconcile.Options) { o.Prefix = "19" })
	r := firstCall(t, "Served IMSI,Duration\n1010000000123,83.5\n", reconcile.ByTotals, nil)
	testkit.Equal(t, "who is missing", r.Faults[reconcile.Missing].Examples[0].Subscriber, "001010000000125")
	testkit.Equal(t, "of type", r.Faults[reconcile.Missing].Examples[0].Type, "=a")
	for _, text := range []string{"00A1B20000000001", "0xa1b20000000001", "00:a1:b2:00:00:00:00:01", "'00A1B20000000001'H", "45513184320159745"} {
		firstCall(t, "callReferenceNumber,Duration\n"+text+",83.5\n", reconcile.ByReference, nil)
	}
	r = firstCall(t, "Call ID,MSISDN,Start,Duration\n7f00000000000099,447700900123,1772629445,83.5\n", reconcile.ByTime, nil)
	testkit.Contains(t, fmt.Sprint(r.Notes), "no call reference in the export is one of ours")
	firstCall(t, "x|447700900123|83.5\n", reconcile.ByTotals, func(o *reconcile.Options) { o.Columns = reconcile.Columns{MSISDN: "2", Duration: "3"} })
}

func TestAnExportIsReadHoweverItWasSaved(t *testing.T) {
	for how, text := range testkit.Savings("MSISDN,Start Time,Duration\n447700900123,2026-03-04 13:04:05,83.5\n") {
		t.Run(how, func(t *testing.T) { firstCall(t, text, reconcile.ByTime, nil) })
	}
	r := firstCall(t, "Report of 4 March\n\nMSISDN,Duration\n447700900123,83.5\n\nTotal,83.5\n1 rows selected.\n", reconcile.ByTotals, nil)
	testkit.Contains(t, fmt.Sprint(r.Notes), "export.csv:6: taken for a footer, and left out: 2 rows")
}

func TestEachKindOfFault(t *testing.T) {
	const head, first, last = "MSISDN,Call Reference,Start,Duration\n", "447700900123,00a1b20000000001,1772629445,", "447700900125,00a1b20000000003,1772629447,1234\n"
	for _, c := range []struct {
		rows    string
		fault   reconcile.Fault
		seconds float64
	}{
		{"", reconcile.Missing, -83.5},
		{first + "83.5\n" + first + "83.5\n", reconcile.Doubled, 83.5},
		{first + "83.5\n" + first + "83.5\n" + first + "83.5\n", reconcile.Doubled, 167},
		{first + "30\n" + first + "30\n" + first + "30\n" + first + "23.5\n", reconcile.Doubled, 30},
		{first + "30\n" + first + "30\n" + first + "23.5\n", "", 0},
		{first + "30\n" + first + "23.5\n", reconcile.TooShort, -30},
		{first + "84.5\n", "", 0},
		{first + "84.6\n", reconcile.TooLong, 1.1},
		{first + "0\n", reconcile.TooShort, -83.5},
		{first + "83.5\n447700900124,00a1b20000000002,1772629446,0\n", "", 0},
		{first + "83.5\n447700900124,00a1b20000000002,1772629446,12\n", reconcile.Unanswered, 12},
		{first + "83.5\n447700900999,00ffff0000000002,1772629446,12\n", "", 0},
	} {
		for _, m := range methods {
			r := compare(t, head+c.rows+last, by(m))
			testkit.Equal(t, fmt.Sprintf("%q by %s", c.rows, m), fmt.Sprint(r.Wrong, r.Faults[c.fault].Seconds), fmt.Sprint(min(1, len(c.fault)), c.seconds))
			testkit.Equal(t, "agree", r.Agree, c.fault == "")
		}
	}
	for _, m := range methods[:2] {
		r := compare(t, head+first+"83.5\n"+last+"447700900123,00a1b20000000009,1772630000,12\n447700900123,00ffff0000000001,1772620000,83.5\n", by(m))
		testkit.Equal(t, "a charge for no call, and one from before the run", fmt.Sprint(found(r), r.OutsideRun.CDRs), fmt.Sprint([6]int{5: 1}, 1))
	}
	testkit.Equal(t, "half may be wrong", compare(t, head+last, func(o *reconcile.Options) { o.MaxWrong = 0.5 }).Agree, true)
}

func packed(text string) string {
	var b bytes.Buffer
	w := testkit.Must(gzip.NewWriterLevel(&b, gzip.NoCompression))
	testkit.Must(w.Write([]byte(text)))
	_ = w.Close() // a Buffer takes everything
	return b.String()
}

func TestAFileThatWasCutShortIsReadToItsLastWholeRow(t *testing.T) {
	export := testkit.File(t, "export", packed("MSISDN,Duration\n447700900123,83.5\n"))
	for _, text := range []string{threeCalls[:len(threeCalls)-12], packed(threeCalls)[:len(threeCalls)+10]} {
		r := run(t, testkit.File(t, "calls", text), export, nil)
		testkit.Equal(t, "records, and agreement", fmt.Sprint(r.Records, r.Agree), "2 true")
		testkit.Contains(t, fmt.Sprint(r.Notes), "calls:4: the file stops in the middle of this row")
	}
}

func TestBadInputNamesThePlaceAndTheCause(t *testing.T) {
	const good = "MSISDN,Duration\n447700900123,83.5\n"
	for _, c := range [][3]string{
		{threeCalls, "", "export.csv: the file is empty"},
		{threeCalls, "a,b\n1,2\n", "--msisdn-column"},
		{threeCalls, "MSISDN,Dauer\n447700900123,83\n", `export.csv:1: no column is known to be the duration; name it with --duration-column (its columns are "MSISDN, Dauer")`},
		{threeCalls, good + "447700900125,long\n", `export.csv:3: Duration: "long" is not a duration`},
		{threeCalls, good + "447700900125,1e400\n", "export.csv:3"},
		{threeCalls, good + "4.477E+11,3\n", `export.csv:3: MSISDN: "4.477E+11" was rounded by a spreadsheet`},
		{threeCalls, good + "nobody,3\n447700900125,3\n", "export.csv:3: the row has neither"},
		{threeCalls, "MSISDN,Start,Duration\n447700900123,31/31/2026 10:00,3\n", "--start-column none"},
		{threeCalls, "MSISDN,Duration\n331234567890,3\n", "no subscriber in the export is in the records"},
		{threeCalls, "Call Reference,Duration\n7f00000000000099,3\n", "no call reference in the export"},
		{threeCalls, "PK\x03\x04", "workbook"},
		{threeCalls, packed(good)[:20] + strings.Repeat("x", 40), "export.csv"},
		{good, threeCalls, "give the records first"},
		{good, good, "is not a file of call records"},
		{recordsHeader, good, "has no calls"},
		{threeCalls + threeCalls, good + "", "twice"},
		{strings.NewReplacer("300.000", "0", "1500.000", "0").Replace(threeCalls), "MSISDN,Duration\n", "nothing could be checked"},
	} {
		o := reconcile.Defaults()
		o.Records, o.CDRs = []string{testkit.File(t, "calls.csv", c[0])}, []string{testkit.File(t, "export.csv", c[1])}
		_, err := reconcile.Run(o)
		testkit.Contains(t, fmt.Sprint(err), c[2])
	}
}

func TestTheTimelineShowsTheRateAtWhichCDRsAreLost(t *testing.T) {
	calls, export := []string{recordsHeader}, []string{"MSISDN,Duration\n"}
	at := time.Date(2026, 3, 4, 13, 0, 0, 0, time.UTC)
	for rate := 100; rate <= 600; rate += 100 {
		for i := range rate {
			msisdn, text := 447700000000+len(calls), at.Add(time.Duration(i)*time.Second/time.Duration(rate)).Format(time.RFC3339Nano)
			calls = append(calls, fmt.Sprintf("a,originating,%d,,,%s,%[2]s,,,5,60\n", msisdn, text))
			if rate <= 400 || i%10 != 0 {
				export = append(export, fmt.Sprintf("%d,5\n", msisdn))
			}
		}
		at = at.Add(time.Second)
	}
	var text strings.Builder
	report.Reconciled(&text, run(t, testkit.File(t, "calls.csv", strings.Join(calls, "")), testkit.File(t, "export.csv", strings.Join(export, "")), nil), report.Style{})
	testkit.Contains(t, text.String(), "DISAGREE  110 of 2,100 calls charged wrongly", "-550.0 s", "60 missing", "the faults begin at 500 calls/s; there were none up to 400")
}
