package sim

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/capload/capload/internal/output/records"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/stats"
)

// Bill runs to the end with call records and the SCP's CDRs, and returns their paths.
func (r *Run) Bill(t testing.TB) (s *stats.Summary, calls, cdrs string) {
	t.Helper()
	calls, r.SCP.CDR.File = filepath.Join(t.TempDir(), "calls.csv"), filepath.Join(t.TempDir(), "cdrs.csv")
	r.Config.Records = testkit.Must(records.Open(calls))
	defer r.Config.Records.Close()
	open := sync.OnceValue(func() error { return r.Node.OpenCDRs() }) // Go makes the node
	r.Each = func(time.Duration) { testkit.Equal(t, "the error", open(), nil) }
	s = r.Go()
	r.Node.CloseCDRs(r.Now())
	return s, calls, r.SCP.CDR.File
}

// Rows reads a CSV file, strictly, by its headings.
func Rows(path string) (rows []map[string]string) {
	file := testkit.Must(os.Open(path))
	defer file.Close()
	all := testkit.Must(csv.NewReader(file).ReadAll())
	for _, cells := range all[1:] {
		row := map[string]string{}
		for i, heading := range all[0] {
			row[heading] = cells[i]
		}
		rows = append(rows, row)
	}
	return rows
}
