package runfolder

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/capload/capload/internal/run/measure"
)

// Entries cover a second each for the first hour, and ten after that.
const (
	thinAfter = time.Hour
	thinWidth = 10 * time.Second
)

// series is timeseries.csv and latency.hlog, which have an entry for each interval.
type series struct {
	table, log growing
	started    time.Time
	from       time.Duration
	calls      measure.Tally
	lag        measure.Histogram
}

func newSeries(dir string, started time.Time) *series {
	header := "time,elapsed_s,interval_s,offered,started,gapped,dropped,completed,failed,open,offered_cps,achieved_cps,lag_p99_ms"
	for op := range measure.Operations {
		header += fmt.Sprintf(",%[1]s_count,%[1]s_p50_ms,%[1]s_p99_ms,%[1]s_max_ms", op)
	}
	epoch := float64(started.UnixMilli()) / 1000
	logHeader := fmt.Sprintf("#[Histogram log format version 1.3]\n#[StartTime: %.3f (seconds since epoch), %s]\n#[BaseTime: %.3f (seconds since epoch)]\n"+
		`"StartTimestamp","Interval_Length","Interval_Max","Interval_Compressed_Histogram"`+"\n", epoch, started.Format(time.RFC3339), epoch)
	return &series{
		started: started,
		table:   growing{path: filepath.Join(dir, TimeseriesFile), header: []byte(header + "\n")},
		log:     growing{path: filepath.Join(dir, LatencyFile), header: []byte(logHeader)},
	}
}

func (s *series) add(in *measure.Interval, sum *measure.Tally, final bool) error {
	s.calls.Add(sum)
	s.lag.Add(&in.Lag)
	length := in.End - s.from
	if !final && (length <= 0 || in.End > thinAfter && length < thinWidth-time.Second/2) {
		return nil
	}
	c, seconds := &s.calls, max(length.Seconds(), 0.001)
	var row, log strings.Builder
	fmt.Fprintf(&row, "%s,%.3f,%.3f,%d,%d,%d,%d,%d,%d,%d,%.2f,%.2f,%.3f", s.started.Add(in.End).UTC().Format("2006-01-02T15:04:05.000Z"),
		in.End.Seconds(), seconds, c.Offered(), c.Started, c.Gapped, c.Dropped(), c.Completed, c.Failed, in.Open,
		float64(c.Offered())/seconds, float64(c.Sent())/seconds, s.lag.Ms(99))
	for op := range measure.Operations {
		h := &c.Latency[op].Times
		if h.Count() == 0 {
			row.WriteString(",0,,,")
			continue
		}
		fmt.Fprintf(&row, ",%d,%.3f,%.3f,%.3f", h.Count(), h.Ms(50), h.Ms(99), h.Ms(100))
		fmt.Fprintf(&log, "Tag=%s,%.3f,%.3f,%.3f,%s\n", op, s.from.Seconds(), seconds, h.Ms(100), h.Encode())
	}
	s.from = in.End
	c.Reset()
	s.lag.Reset()
	return cmp.Or(s.table.add([]byte(row.String()+"\n")), s.log.add([]byte(log.String())))
}
