package subscriber

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"

	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

type column uint8

const (
	msisdnColumn column = iota
	imsiColumn
	calledColumn
	callingColumn
	serviceKeyColumn
	columns
)

// cell is a value in eight bytes, less than its text takes: up to 15 digits
// above their count, or a count of zero below an index into Table.long, plus
// one. A service key is stored plus one. Zero is an empty cell.
type cell uint64

const cellDigits = 15

// Table is the subscribers of a file, by column.
type Table struct {
	rows    uint64
	present [columns]bool
	cells   [columns]slab.Array[cell]
	long    []number.Digits
	indexes [imsiColumn + 1]index

	// Random is set by a SIPp injection file that asks for random order.
	Random bool
	Zeros  Zeros
}

// Zero is a number that starts with 0, and its line.
type Zero struct {
	Line   int
	Digits string
}

// Zeros has the first of each column.
type Zeros struct{ MSISDN, Called, Calling Zero }

func (z *Zeros) note(col column, found Zero) {
	first := [columns]*Zero{msisdnColumn: &z.MSISDN, calledColumn: &z.Called, callingColumn: &z.Calling}[col]
	if first != nil && first.Line == 0 {
		*first = found
	}
}

// Digest is the same for files that give the same calls, however they were saved.
func (t *Table) Digest() string {
	sum := sha256.New()
	fmt.Fprint(sum, t.Random)
	var row []byte
	for i := range Index(t.rows) {
		row = row[:0]
		for col := range columns {
			c := t.cell(col, i)
			if col != serviceKeyColumn && c != 0 && c&0x0f == 0 {
				row, c = append(row, t.digits(col, i).String()...), 0
			}
			row = binary.LittleEndian.AppendUint64(row, uint64(c))
		}
		sum.Write(row)
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// Rows is the number of subscribers.
func (t *Table) Rows() uint64 { return t.rows }

func (t *Table) pack(d number.Digits) (c cell) {
	if d.Len() > cellDigits {
		t.long = append(t.long, d)
		return cell(len(t.long)) << 4
	}
	return cell(d.Word())<<4 | cell(d.Len())
}

func (t *Table) cell(col column, i Index) cell {
	if !t.present[col] {
		return 0
	}
	return *t.cells[col].At(slab.Slot(i))
}

func (t *Table) digits(col column, i Index) number.Digits {
	c := t.cell(col, i)
	if c != 0 && c&0x0f == 0 {
		return t.long[c>>4-1]
	}
	return number.FromWord(uint64(c>>4), int(c&0x0f))
}

func (t *Table) lookup(i Index, s *Subscriber) {
	s.MSISDN, s.IMSI = t.digits(msisdnColumn, i), t.digits(imsiColumn, i)
	s.Called, s.Calling = t.digits(calledColumn, i), t.digits(callingColumn, i)
	s.ServiceKey = ber.Opt[camel.ServiceKey]{}
	if key := t.cell(serviceKeyColumn, i); key != 0 {
		s.ServiceKey = ber.Some(camel.ServiceKey(key - 1))
	}
}
