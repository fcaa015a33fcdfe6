package engine

import (
	"bytes"
	"encoding/binary"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/wire/m3ua"
)

// A dialogue can be shown whole only if it was being recorded before anyone
// knew that it would fail. Recording them all would cost more memory than the
// dialogues themselves, so each worker records a bounded number at a time.
const (
	maxTraces     = 8192
	maxTraceBytes = 4 << 10
	usualTrace    = 1 << 10
	traceEvery    = 200 * time.Microsecond // at most 5,000 new traces a second
	traceBurst    = 100 * time.Millisecond
	spareTraces   = 256 // for calls that fail unrecorded

	// Samples in one report: of any failure, and then of ones not yet seen in it.
	maxCommonSamples = 100
	maxSamples       = 120
)

// callTrace is a dialogue's messages, each after its time and direction.
type callTrace struct {
	data  []byte
	whole bool
}

const traceHeader = 9

type callTraces struct {
	off     bool
	pool    slab.Pool[callTrace]
	nextAt  clock.Time
	samples []measure.Sample
}

// offer starts recording a new call, if the bounds allow.
func (t *callTraces) offer(c *node.Call, now clock.Time) {
	if now >= t.nextAt && t.pool.Len() < maxTraces-spareTraces && t.attach(c) {
		t.nextAt = max(t.nextAt, now.Add(-traceBurst)).Add(traceEvery)
	}
}

func (t *callTraces) attach(c *node.Call) bool {
	if t.off || t.pool.Len() >= maxTraces {
		return false
	}
	slot, record := t.pool.Take()
	if record.data == nil {
		record.data = make([]byte, 0, usualTrace)
	}
	record.data, record.whole, c.Trace = record.data[:0], true, uint16(slot+1)
	return true
}

func (t *callTraces) of(c *node.Call) *callTrace { return t.pool.At(slab.Slot(c.Trace - 1)) }

func (t *callTraces) release(c *node.Call) { t.pool.Free(slab.Slot(c.Trace - 1)) }

// record adds messages. A full trace keeps its first message and starts again.
func (t *callTraces) record(c *node.Call, at clock.Time, received bool, messages []byte) {
	record := t.of(c)
	for m := range m3ua.All(messages) {
		if len(record.data) > maxTraceBytes {
			first, _ := m3ua.Split(record.data[traceHeader:])
			record.data, record.whole = record.data[:traceHeader+len(first)], false
		}
		var direction byte
		if received {
			direction = 1
		}
		record.data = append(append(binary.LittleEndian.AppendUint64(record.data, uint64(at)), direction), m...)
	}
}

func (t *callTraces) wants(f measure.Failure) bool {
	if len(t.samples) < maxCommonSamples {
		return true
	}
	for i := range t.samples {
		if len(t.samples) >= maxSamples || t.samples[i].Failure == f {
			return false
		}
	}
	return true
}

// keep completes a sample with the call's trace.
func (t *callTraces) keep(c *node.Call, origin clock.Time, s measure.Sample) {
	record := t.of(c)
	for b := bytes.Clone(record.data); len(b) > 0; {
		m, _ := m3ua.Split(b[traceHeader:])
		s.Messages = append(s.Messages, measure.Message{At: clock.Time(binary.LittleEndian.Uint64(b)).Sub(origin), Received: b[8] == 1, M3UA: m})
		b = b[traceHeader+len(m):]
	}
	s.Whole = record.whole
	t.samples = append(t.samples, s)
}
