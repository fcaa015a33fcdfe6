package subscriber_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/number"
)

// load returns a file's subscribers, or its mistakes.
func load(t *testing.T, text string) string {
	var problems textfile.Problems
	table, _ := subscriber.Load(testkit.File(t, "people.csv", text), &problems)
	if table == nil {
		return problems.Error()
	}
	pool, all := subscriber.Pool{Table: table, Size: table.Rows()}, ""
	for i := range subscriber.Index(table.Rows()) {
		var s subscriber.Subscriber
		pool.Lookup(i, &s)
		all += fmt.Sprintln(s.MSISDN, s.IMSI, s.Called, s.ServiceKey.V)
	}
	return all
}

const clean = "msisdn,imsi,called,service_key\n447700900001,001010000000001,0800123,7\n447700900002,001010000000002,,\n"

func TestAFileGivesTheSameCallsHoweverItWasSaved(t *testing.T) {
	files := testkit.Savings(clean)
	maps.Copy(files, map[string]string{
		"clean": clean, "semicolons": strings.ReplaceAll(clean, ",", ";"), "tabs": strings.ReplaceAll(clean, ",", "\t"),
		"a title and blank rows":       "Test subscribers, May\n\n" + strings.ReplaceAll(clean, "\n", "\n,,,\n\n"),
		"other headers and decoration": "Name,Service Key,IMSI,Called, MSISDN\n\"Doe, J\",7.0,=\"001010000000001\",0800 123,+44 7700-900001\nx,,'001010000000002,,(44) 7700 900002\n",
		"SIPp":                         "SEQUENTIAL\n# comment\n447700900001;001010000000001;0800123;7;\n447700900002;001010000000002;\n",
	})
	for name, text := range files {
		testkit.Equal(t, name, load(t, text), "447700900001 001010000000001 0800123 7\n447700900002 001010000000002  0\n")
	}
}

func TestMistakesAreNamedWithTheirLinesAndNeverGuessed(t *testing.T) {
	testkit.Contains(t, load(t, "Title\nmsisdn,imsi\n1,1.01E+12\n\n2,1010000000002\n3x,001010000000003\n4,001010000000004,5\n"),
		`people.csv:3: imsi: "1.01E+12" was rounded by a spreadsheet`, "people.csv:5: imsi:", "leading zeros", `people.csv:6: msisdn: "3x"`, "people.csv:7:", "beyond the header")
	testkit.Contains(t, load(t, "msisdn,imsi\n# a note\n#N/A,001010000000001\n#####,001010000000002\n"), `people.csv:3: msisdn: "#N/A"`, `people.csv:4: msisdn: "#####"`)
	for text, why := range map[string]string{"": "no subscribers", "msisdn\n": "no subscribers", "PK\x03\x04": "workbook", "4477001,4477002\n": "no header"} {
		testkit.Contains(t, load(t, text), why)
	}
}

func TestSubscribersAreFoundByEitherIdentity(t *testing.T) {
	pool := subscriber.Pool{Size: 1e8, MSISDN: subscriber.Range{First: 999700000000, Width: 12}, IMSI: subscriber.Range{First: 1010000000000, Width: 15}}
	testkit.Equal(t, "by MSISDN", fmt.Sprint(pool.FindMSISDN(number.Must("999700000042"))), "42 true")
	testkit.Equal(t, "by IMSI", fmt.Sprint(pool.FindIMSI(number.Must("001010000000042"))), "42 true")
	for _, stranger := range []string{"999699999999", "999800000000", "0999700000042", ""} {
		testkit.Equal(t, stranger, fmt.Sprint(pool.FindMSISDN(number.Must(stranger))), "0 false")
	}
}

func BenchmarkLoadTenMillionRows(b *testing.B) {
	const rows = 10_000_000
	text := []byte("msisdn,imsi\n")
	for i := range rows {
		text = fmt.Appendf(text, "4477%08d,23415%010d\n", i*7919%rows, i)
	}
	path, pool := testkit.File(b, "people.csv", text), subscriber.Pool{}
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		pool.Table, _ = subscriber.Load(path, new(textfile.Problems))
	}
	b.ReportMetric(float64(pool.Memory())/float64(len(text)), "memory/file")
}

func FuzzLoad(f *testing.F) {
	f.Add(clean)
	f.Add("RANDOM\n1;001010000000001\n")
	f.Fuzz(func(t *testing.T, text string) {
		if result := load(t, text); result == "" || strings.Contains(result, "\x1b") {
			t.Fatalf("it gives %q", result)
		}
	})
}
