package subscriber

import (
	"sync"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/wire/number"
)

// FindMSISDN returns the first subscriber who has a number.
func (p *Pool) FindMSISDN(d number.Digits) (Index, bool) { return p.find(msisdnColumn, p.MSISDN, d) }

// FindIMSI returns the first subscriber who has an IMSI.
func (p *Pool) FindIMSI(d number.Digits) (Index, bool) { return p.find(imsiColumn, p.IMSI, d) }

func (p *Pool) find(col column, r Range, d number.Digits) (Index, bool) {
	if p.Table != nil && p.Table.present[col] {
		if i, ok := p.Table.find(col, d); ok {
			return i, uint64(i) < p.Size
		}
	}
	i := d.Value() - r.First
	if i >= p.Size || r.At(i) != d {
		return 0, false
	}
	return Index(i), p.Table == nil || p.Table.cell(col, Index(i)) == 0
}

// index finds rows by one column. It is an open-addressed table of row numbers,
// plus one, and takes 6 bytes a row.
type index struct {
	once sync.Once
	rows []Index
}

// BuildIndexes does now what the first search would do. It takes about a second
// for ten million rows.
func (t *Table) BuildIndexes() {
	for col := range t.indexes {
		if t.present[col] {
			t.find(column(col), number.Digits{})
		}
	}
}

func (t *Table) find(col column, d number.Digits) (Index, bool) {
	x := &t.indexes[col]
	x.once.Do(func() {
		x.rows = make([]Index, t.rows*3/2+1)
		for i := range Index(t.rows) {
			if d := t.digits(col, i); d.Len() > 0 {
				if place := t.place(col, d); *place == 0 {
					*place = i + 1
				}
			}
		}
	})
	row := *t.place(col, d)
	return row - 1, row != 0
}

// place is where d is in the index, or would go.
func (t *Table) place(col column, d number.Digits) *Index {
	rows := t.indexes[col].rows
	at := chance.Dice(d.Word()).For(0).Below(uint64(len(rows)))
	for rows[at] != 0 && t.digits(col, rows[at]-1) != d {
		at++
		if at == uint64(len(rows)) {
			at = 0
		}
	}
	return &rows[at]
}
