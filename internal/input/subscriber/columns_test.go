package subscriber_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/capload/capload/internal/input/subscriber"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/testkit"
)

// first returns a file's first subscriber and its warnings, or its mistakes.
func first(t *testing.T, text string, m subscriber.Mapping) string {
	var problems textfile.Problems
	table, warnings := subscriber.LoadColumns(testkit.File(t, "people.csv", text), m, &problems)
	if table == nil {
		return problems.Error()
	}
	var s subscriber.Subscriber
	(&subscriber.Pool{Table: table, Size: table.Rows()}).Lookup(0, &s)
	return fmt.Sprintf("%s/%s/%s/%s %s", s.MSISDN, s.IMSI, s.Called, s.Calling, strings.Join(warnings, "\n"))
}

const row = "\n447700900001,001010000000001,4480012\n"

func TestColumnsAreKnownByTheirUsualNames(t *testing.T) {
	for _, header := range []string{"Mobile Number,IMSI,Dialled Number", "A-number,imsi,B-number", "Phone\nPhone No.,Served IMSI,Destination"} {
		testkit.Equal(t, header, first(t, header+row, subscriber.Mapping{}), "447700900001/001010000000001/4480012/ ")
	}
	testkit.Equal(t, "the A-number beside an MSISDN", first(t, "msisdn,imsi,A-number"+row, subscriber.Mapping{}), "447700900001/001010000000001//4480012 ")
	testkit.Contains(t, first(t, "Mobile,imsi,msisdn"+row, subscriber.Mapping{}), "4480012/", `column "Mobile" is not used`)
	testkit.Contains(t, first(t, "Phone,imsi\nNokia,001010000000001\n", subscriber.Mapping{}), "/001010000000001//", `people.csv:2: msisdn: "Nokia"`, "made up")
}

func TestTheUserMapsTheOtherColumns(t *testing.T) {
	for header, m := range map[string]subscriber.Mapping{
		"Rufnummer,imsi,Ziel": {MSISDN: "rufnummer", Called: "3"},
		"":                    {MSISDN: "1", IMSI: "2", Called: "3"},
		"x,y,z":               {MSISDN: "1", IMSI: "2", Called: "3"},
		"called,imsi,msisdn":  {MSISDN: "called", Called: "msisdn"},
	} {
		testkit.Equal(t, header, first(t, header+row, m), "447700900001/001010000000001/4480012/ ")
	}
	testkit.Equal(t, "SIPp", first(t, "RANDOM\nbob;447700900001;x\n", subscriber.Mapping{MSISDN: "2", Called: "none"}), "447700900001/// ")
	testkit.Equal(t, "left out", first(t, "mobile,imsi,called"+row, subscriber.Mapping{MSISDN: "none"}), "/001010000000001/4480012/ ")
	testkit.Contains(t, first(t, "Rufnummer,imsi,called"+row, subscriber.Mapping{}), "no column is known as the msisdn", "subscribers.columns.msisdn")
	testkit.Contains(t, first(t, "Rufnummer,imsi,called"+row, subscriber.Mapping{MSISDN: "Rufnumer"}), "people.csv:1:", "did you mean Rufnummer?")
	testkit.Contains(t, first(t, "msisdn,imsi,called"+row, subscriber.Mapping{Calling: "4"}), "there are only 3")
}

func TestNoRowIsDroppedInSilence(t *testing.T) {
	for text, said := range map[string]string{
		"msisdn,imsi\n#DIV/0!,001010000000001\n":                         `people.csv:2: msisdn: "#DIV/0!"`,
		"msisdn,imsi\n#¡DIV/0! ,001010000000001\n":                       `people.csv:2: msisdn: "#¡DIV/0!`,
		"SEQUENTIAL\n#DIV/0!;001010000000001\n447700900002;\n":           `people.csv:2: msisdn: "#DIV/0!"`,
		"Mobile,imsi\n447700900001,001010000000001\nn/a,001010000000002": `people.csv:3: msisdn: "n/a" must be digits only`,
		"SEQUENTIAL,,\n447700900001,001010000000001,4480012.0\n":         "447700900001/001010000000001/4480012/",
		"#DIV/0!\n447700900002\n":                                        `people.csv:1: msisdn: "#DIV/0!"`,
		"called,msisdn\n#31#0800123,447700900001\n":                      "447700900001//#31#0800123/",
		"name,msisdn\n#1 customer,447700900001\nother,447700900002\n":    "people.csv:2: a line that starts with # is a comment",
		"001010000000001\n":                                              "as long as an IMSI",
	} {
		testkit.Contains(t, first(t, text, subscriber.Mapping{}), said)
	}
	testkit.Equal(t, "made up in place of a damaged column", strings.Contains(first(t, "Mobile,imsi\n#DIV/0!,001010000000001\n", subscriber.Mapping{}), "made up"), false)
	testkit.Equal(t, "a row put out of use", first(t, "msisdn,imsi,called\n#447700900009,001010000000009,"+row, subscriber.Mapping{}), "447700900001/001010000000001/4480012/ ")
}

func TestTheDigestFollowsTheSubscribersAndNotTheSaving(t *testing.T) {
	digest := func(text string) string {
		table, _ := subscriber.Load(testkit.File(t, "people.csv", text), new(textfile.Problems))
		return table.Digest()
	}
	const long = "1234567890123456"
	one := digest("msisdn,called\n1," + long + "\n2,\n")
	testkit.Equal(t, "saved otherwise", digest("B-number;Mobile\r\n"+long+";+1\r\n;2"), one)
	for _, other := range []string{"msisdn,called\n2,\n1," + long, "msisdn,called\n1," + long + "7\n2,", "msisdn,calling\n1," + long + "\n2,"} {
		testkit.Equal(t, other, digest(other) == one, false)
	}
}
