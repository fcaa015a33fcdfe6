// Package subscriber supplies the people behind the calls: who they are, who
// calls next, and who is in a call already.
package subscriber

import (
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/number"
)

// Index is a subscriber's place in the pool.
type Index uint32

// Subscriber is one person. Called, Calling and ServiceKey are set only where a
// file gives them.
type Subscriber struct {
	MSISDN, IMSI    number.Digits
	Called, Calling number.Digits
	ServiceKey      ber.Opt[camel.ServiceKey]
}

// Order says who makes the next call.
type Order uint8

// The orders.
const (
	Sequence Order = iota
	Random
	Hot // at random, with a share of the calls going to the first few
)

// Pool is the subscribers of a run. It is read-only, and shared by the workers.
type Pool struct {
	Size         uint64
	MSISDN, IMSI Range // for whatever the table does not give
	Table        *Table

	Order      Order
	HotSize    uint64
	HotShare   float64
	Concurrent bool // a subscriber may be in several calls at once
}

// Lookup fills in s.
func (p *Pool) Lookup(i Index, s *Subscriber) {
	if p.Table == nil {
		s.MSISDN, s.IMSI = p.MSISDN.At(uint64(i)), p.IMSI.At(uint64(i))
		return
	}
	p.Table.lookup(i, s)
	if s.MSISDN.Len() == 0 {
		s.MSISDN = p.MSISDN.At(uint64(i))
	}
	if s.IMSI.Len() == 0 {
		s.IMSI = p.IMSI.At(uint64(i))
	}
}

// Choose returns the subscriber for call n of the run.
func (p *Pool) Choose(n uint64, d chance.Dice) Index {
	switch {
	case p.Order == Sequence && n < p.Size:
		return Index(n)
	case p.Order == Sequence:
		return Index(n % p.Size)
	case p.Order == Random || p.HotSize >= p.Size:
		return Index(d.Below(p.Size))
	case d.For(0).Unit() < p.HotShare:
		return Index(d.Below(p.HotSize))
	}
	return Index(p.HotSize + d.Below(p.Size-p.HotSize))
}

// Memory is the bytes that the pool takes.
func (p *Pool) Memory() (bytes uint64) {
	if p.Table == nil {
		return 0
	}
	for _, present := range p.Table.present {
		if present {
			bytes += 8 * p.Table.rows
		}
	}
	return bytes
}
