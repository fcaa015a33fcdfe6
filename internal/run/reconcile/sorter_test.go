package reconcile

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/output/records"
	"github.com/capload/capload/internal/testkit"
)

func TestASorterSpillsAndGivesEverythingBackInOrder(t *testing.T) {
	defer func(usual int) { runEntries = usual }(runEntries)
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	rapid.Check(t, func(t *rapid.T) {
		runEntries = rapid.IntRange(1, 20).Draw(t, "run")
		keys := rapid.SliceOfN(rapid.Uint64Range(0, 50), 0, 200).Draw(t, "keys")
		var s sorter
		defer s.close()
		for _, key := range keys {
			s.add(key, &entry{subscriber: key})
		}
		for range 2 {
			var got []uint64
			for c := s.cursor(); c.peek() != nil; c.advance() {
				got = append(got, c.peek().subscriber)
			}
			if !slices.Equal(got, slices.Sorted(slices.Values(keys))) || s.failure() != nil {
				t.Fatal(got, s.failure())
			}
		}
	})
	testkit.Equal(t, "files left", len(testkit.Must(os.ReadDir(dir))), 0)
}

// writeSides makes the files of a run of 10,000 calls/s from five million subscribers. One CDR in a thousand is lost.
func writeSides(b *testing.B, rows int) (calls, cdrs string) {
	calls, cdrs = filepath.Join(b.TempDir(), "calls.csv"), filepath.Join(b.TempDir(), "cdrs.csv")
	var sides [2]*bufio.Writer
	for i, path := range []string{calls, cdrs} {
		file := testkit.Must(os.Create(path))
		sides[i] = bufio.NewWriterSize(file, 1<<20)
		defer file.Close()
		defer func() { testkit.Equal(b, "the error", sides[i].Flush(), nil) }()
	}
	fmt.Fprintln(sides[0], records.Header)
	fmt.Fprintln(sides[1], "Service,MSISDN,IMSI,Called Number,Call Reference,Start Time,Duration")
	const layout = "2006-01-02T15:04:05.000Z"
	for n := range uint64(rows) {
		dice := chance.Dice(1).For(n)
		who, tenths := dice.Below(5_000_000), 10+dice.For(0).Below(900)
		at := time.Unix(1772629445, int64(n)*1e5).UTC()
		answer := at.Add(4 * time.Second)
		fmt.Fprintf(sides[0], "%d,prepaid,originating,9997%08[2]d,00101%010[2]d,999812345678,a1b2c3%010[1]x,%[3]s,%s,%s,answered,subscriber,,%d.%d00,300.000,%[6]d.%d00,,,,4.321\n",
			n, who, at.Format(layout), answer.Format(layout), answer.Add(time.Duration(tenths)*time.Second/10).Format(layout), tenths/10, tenths%10)
		if n%1000 != 500 {
			fmt.Fprintf(sides[1], "prepaid,9997%08[1]d,00101%010[1]d,999812345678,a1b2c3%010x,%s,%d.%d\n", who, n, at.Format(time.DateTime), tenths/10, tenths%10)
		}
	}
	return calls, cdrs
}

// BenchmarkTenMillionRows needs 5 GB of disk.
func BenchmarkTenMillionRows(b *testing.B) {
	const rows = 10_000_000
	calls, cdrs := writeSides(b, rows)
	for _, m := range []Method{ByReference, ByTime, ByTotals} {
		b.Run(string(m), func(b *testing.B) {
			o := Defaults()
			o.Records, o.CDRs, o.Method = []string{calls}, []string{cdrs}, m
			cpu := engine.CPUTime()
			for b.Loop() {
				r := testkit.Must(Run(o))
				testkit.Between(b, "wrong", r.Wrong, rows/1000*99/100, rows/1000)
			}
			b.ReportMetric((engine.CPUTime()-cpu).Seconds()/float64(b.N), "cpu-s/op")
		})
	}
}
