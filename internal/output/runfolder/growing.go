package runfolder

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"time"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/m3ua"
)

// growing is a file that takes whole entries. One that does not fit on the disk
// is taken back, and later ones are still tried.
type growing struct {
	path    string
	header  []byte
	limit   int64 // 0 is none
	size    int64
	created bool
}

func (g *growing) add(entry []byte) error {
	if g.created && len(entry) == 0 || g.limit > 0 && g.size+int64(len(entry)) > g.limit {
		return nil
	}
	if g.size == 0 {
		entry = append(bytes.Clone(g.header), entry...)
	}
	file, err := os.OpenFile(g.path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if _, err = file.WriteAt(entry, g.size); err == nil {
		g.size, g.created = g.size+int64(len(entry)), true
	} else {
		_ = file.Truncate(g.size) // the write has failed already
	}
	return cmp.Or(err, file.Close())
}

// Bounds on failures.pcap. The second keeps room for a kind of failure that
// first shows on the third day.
const (
	MaxFailureBytes     = 32 << 20
	MaxDialoguesPerKind = 1000
)

// failures is failures.pcap.
type failures struct {
	file    growing
	started time.Time
	buffer  bytes.Buffer
	writer  *capture.Writer
	written map[measure.Failure]int
}

func newFailures(dir string, started time.Time) *failures {
	f := &failures{started: started, written: map[measure.Failure]int{}}
	f.writer, _ = capture.NewWriter(&f.buffer) // to memory: cannot fail
	f.file = growing{path: filepath.Join(dir, FailuresFile), header: bytes.Clone(f.buffer.Bytes()), limit: MaxFailureBytes}
	return f
}

func (f *failures) add(samples []measure.Sample) (err error) {
	f.buffer.Reset()
	for _, s := range samples {
		if n := f.written[s.Failure]; !s.Whole || n == MaxDialoguesPerKind || n == 0 && len(f.written) == measure.MaxFailures {
			continue
		}
		f.written[s.Failure]++
		for _, m := range s.Messages {
			if whole, _ := m3ua.Split(m.M3UA); whole != nil {
				err = cmp.Or(err, f.writer.Write(f.started.Add(m.At), 0, m.Received, whole))
			}
		}
	}
	return cmp.Or(err, f.file.add(f.buffer.Bytes()))
}
