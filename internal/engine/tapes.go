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
	maxTapes     = 8192
	maxTapeBytes = 4 << 10
	usualTape    = 1 << 10
	tapeEvery    = 200 * time.Microsecond // at most 5,000 new tapes a second
	tapeBurst    = 100 * time.Millisecond
	spareTapes   = 256 // for calls that fail unrecorded

	// Samples in one report: of any failure, and then of ones not yet seen in it.
	maxCommonSamples = 100
	maxSamples       = 120
)

// tape is a dialogue's messages, each after its time and direction.
type tape struct {
	data  []byte
	whole bool
}

const tapeHeader = 9

type tapes struct {
	off     bool
	pool    slab.Pool[tape]
	nextAt  clock.Time
	samples []measure.Sample
}

// offer starts recording a new call, if the bounds allow.
func (t *tapes) offer(c *node.Call, now clock.Time) {
	if now >= t.nextAt && t.pool.Len() < maxTapes-spareTapes && t.attach(c) {
		t.nextAt = max(t.nextAt, now.Add(-tapeBurst)).Add(tapeEvery)
	}
}

func (t *tapes) attach(c *node.Call) bool {
	if t.off || t.pool.Len() >= maxTapes {
		return false
	}
	slot, record := t.pool.Take()
	if record.data == nil {
		record.data = make([]byte, 0, usualTape)
	}
	record.data, record.whole, c.Tape = record.data[:0], true, uint16(slot+1)
	return true
}

func (t *tapes) of(c *node.Call) *tape { return t.pool.At(slab.Slot(c.Tape - 1)) }

func (t *tapes) release(c *node.Call) { t.pool.Free(slab.Slot(c.Tape - 1)) }

// record adds messages. A full tape keeps its first message and starts again.
func (t *tapes) record(c *node.Call, at clock.Time, received bool, messages []byte) {
	record := t.of(c)
	for m := range m3ua.All(messages) {
		if len(record.data) > maxTapeBytes {
			first, _ := m3ua.Split(record.data[tapeHeader:])
			record.data, record.whole = record.data[:tapeHeader+len(first)], false
		}
		var direction byte
		if received {
			direction = 1
		}
		record.data = append(append(binary.LittleEndian.AppendUint64(record.data, uint64(at)), direction), m...)
	}
}

func (t *tapes) wants(f measure.Failure) bool {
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

// keep completes a sample with the call's tape.
func (t *tapes) keep(c *node.Call, origin clock.Time, s measure.Sample) {
	record := t.of(c)
	for b := bytes.Clone(record.data); len(b) > 0; {
		m, _ := m3ua.Split(b[tapeHeader:])
		s.Messages = append(s.Messages, measure.Message{At: clock.Time(binary.LittleEndian.Uint64(b)).Sub(origin), Received: b[8] == 1, M3UA: m})
		b = b[tapeHeader+len(m):]
	}
	s.Whole = record.whole
	t.samples = append(t.samples, s)
}
