package spool_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/output/spool"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/number"
)

func line(b []byte, n *int) []byte { return append(strconv.AppendInt(b, int64(*n), 10), '\n') }

// read unpacks with the standard library, which did not write the file.
func read(path string) string {
	content := testkit.Must(os.ReadFile(path))
	if unpacked, err := gzip.NewReader(bytes.NewReader(content)); err == nil {
		content, _ = io.ReadAll(unpacked) // a write may be under way
	}
	return string(content)
}

func TestRowsReachTheFileUnaskedAndEachRunAddsToIt(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"rows.csv", "rows.csv.gz"} {
		path := testkit.File(t, name, "an older and longer file\n")
		f := testkit.Must(spool.Open(path, "n"))
		testkit.Equal(t, "before the start", read(path), "an older and longer file\n")
		want := "n\n"
		for run := range 2 {
			s := f.Start()
			spool.NewQueue(s, line).Put(&run)
			want += fmt.Sprintln(run)
			testkit.Eventually(t, "the row", func() bool { return read(path) == want })
			testkit.Equal(t, "counts", s.Stop(), spool.Counts{Written: 1})
		}
		f.Close()
	}
}

func TestANewFileThatWasNeverStartedIsTakenAway(t *testing.T) {
	dir := t.TempDir()
	testkit.Must(spool.Open(filepath.Join(dir, "rows.csv"), "n")).Close()
	testkit.Equal(t, "files", len(testkit.Must(os.ReadDir(dir))), 0)
}

func TestEachRowOfSeveralQueuesIsWrittenOnceOrCounted(t *testing.T) {
	const queues, each = 3, 3 * spool.QueueRows
	path := filepath.Join(t.TempDir(), "rows.gz")
	f := testkit.Must(spool.Open(path, "n"))
	defer f.Close()
	s := f.Start()
	var putting sync.WaitGroup
	for i := range queues {
		q := spool.NewQueue(s, line)
		putting.Go(func() {
			for n := i * each; n < (i+1)*each; n++ {
				q.Put(&n)
			}
		})
	}
	putting.Wait()
	c, seen := s.Stop(), map[string]bool{}
	for row := range strings.Lines(read(path)) {
		seen[row] = true
	}
	testkit.Equal(t, "distinct rows", uint64(len(seen)-1), c.Written)
	testkit.Equal(t, "written and lost", c.Written+c.Lost, queues*each)
}

func TestADiskThatIsFullOrStuckLosesRowsAndHoldsNobodyUp(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs /dev/full")
	}
	unread, pipe, err := os.Pipe()
	testkit.Equal(t, "the error", err, nil)
	defer unread.Close()
	defer pipe.Close()
	for path, why := range map[string]string{"/dev/full": "no space", fmt.Sprint("/dev/fd/", pipe.Fd()): "did not keep up"} {
		f := testkit.Must(spool.Open(path, "n"))
		s := f.Start()
		s.Patience = 200 * time.Millisecond
		q := spool.NewQueue(s, line)
		const rows = 4 * spool.QueueRows
		for n := range rows {
			q.Put(&n)
		}
		if path == "/dev/full" {
			testkit.Eventually(t, "the error", func() bool { return strings.Contains(fmt.Sprint(s.Counts().Why), why) })
		}
		c := s.Stop()
		f.Close()
		testkit.Equal(t, "lost", c.Lost, rows)
		testkit.Contains(t, c.Why.Error(), why)
	}
}

func TestCellsAreSpelledAsTheStandardLibraryDoes(t *testing.T) {
	var calendar spool.Calendar
	rapid.Check(t, func(t *rapid.T) {
		same := func(got []byte, want string) {
			if string(got) != "x"+want {
				t.Fatalf("got %q, want %q", got[1:], want)
			}
		}
		n := rapid.Int64Range(0, 4e18).Draw(t, "n")
		same(calendar.Append([]byte("x"), n), time.Unix(0, n).UTC().Format("2006-01-02T15:04:05.000Z07:00"))
		same(spool.AppendThousandths([]byte("x"), n), fmt.Sprintf("%d.%03d", n/1000, n%1000))
		octets := rapid.IntRange(0, 8).Draw(t, "octets")
		same(spool.AppendHex([]byte("x"), uint64(n), octets), fmt.Sprintf("%016x", n)[16-2*octets:])
		digits := rapid.StringMatching(`[0-9*#]{0,30}`).Draw(t, "digits")
		same(spool.AppendDigits([]byte("x"), number.Must(digits)), digits)
	})
}
