// Package records writes a CSV row for each call that finishes. A worker only
// copies the call into a queue; a spool spells it and writes it.
package records

import (
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/output/spool"
	"github.com/capload/capload/stats"
)

// Header names the columns. More may be added at its end.
const Header = "call,type,kind,msisdn,imsi,called,call_reference,started,answered,ended,outcome,ending,failure," +
	"used_seconds,granted_seconds,reported_seconds,used_octets,granted_octets,reported_octets,first_latency_ms"

// File is where the records go, of one run or of several in turn.
type File struct{ file *spool.File }

// Open makes sure that a file can be written. What it holds is replaced only when a run starts.
func Open(path string) (*File, error) {
	f, err := spool.Open(path, Header)
	if err != nil {
		return nil, err
	}
	return &File{f}, nil
}

// Close follows the last run.
func (f *File) Close() { f.file.Close() }

// Source is a generator whose calls can be recorded, as the engine is.
type Source interface {
	// Record gives each worker a recorder of its own.
	Record(newRecorder func(*node.Config) node.Recorder)
}

// Writer is the records of one run.
type Writer struct {
	path  string
	spool *spool.Spool
}

// Start records the calls of a source that has yet to offer any.
func (f *File) Start(source Source) *Writer {
	w := &Writer{f.file.Path, f.file.Start()}
	source.Record(func(cfg *node.Config) node.Recorder { return spool.NewQueue(w.spool, newSpeller(cfg).appendRow) })
	return w
}

// Stop writes the last rows, once the source has stopped.
func (w *Writer) Stop() { w.spool.Stop() }

// Counts says what has become of the rows so far. It is nil if w is.
func (w *Writer) Counts() *stats.Records {
	if w == nil {
		return nil
	}
	c := w.spool.Counts()
	r := &stats.Records{Files: []string{w.path}, Written: c.Written, Lost: c.Lost}
	if c.Why != nil {
		r.Error = human.Text(c.Why.Error())
	}
	return r
}
