package profile

import (
	"cmp"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/subscriber"
)

// Subscribers is who makes the calls.
type Subscribers struct {
	File       string  `yaml:"file" help:"a CSV or SIPp injection file, instead of the ranges"`
	Columns    Columns `yaml:"columns" help:"which column of the file is which, if its header does not say"`
	MSISDN     Digits  `yaml:"msisdn" help:"the first number"`
	IMSI       Digits  `yaml:"imsi" help:"the first IMSI"`
	Count      *uint64 `yaml:"count" range:"1..4294967295" help:"how many there are; by default a hundred million, or all of the file"`
	Order      *string `yaml:"order" enum:"sequence random hot" help:"who calls next; by default, sequence"`
	Hot        *Hot    `yaml:"hot" help:"the busy few, for order: hot"`
	Concurrent bool    `yaml:"concurrent" help:"let one subscriber be in several calls at once"`
}

// Columns names the columns of a subscriber file.
type Columns struct {
	MSISDN     string `yaml:"msisdn" help:"the heading of the subscribers' numbers, the column's place from 1, or 'none'"`
	IMSI       string `yaml:"imsi" help:"the same, for their IMSIs"`
	Called     string `yaml:"called" help:"the same, for the numbers that they dial"`
	Calling    string `yaml:"calling" help:"the same, for those who call them"`
	ServiceKey string `yaml:"service_key" help:"the same, for their service keys"`
}

// poolCount is the count of subscribers. The file's gives way to a range, set
// afterwards, that has no room for it.
func (d *Document) poolCount() *uint64 {
	s := &d.Subscribers
	if s.Count == nil || s.File != "" || !d.fromFile("subscribers.count") || !d.overridden("subscribers.msisdn", "subscribers.imsi") {
		return s.Count
	}
	c := checker{Document: d}
	return new(min(*s.Count, c.numberRange("", s.MSISDN, 1).Room(), c.numberRange("", s.IMSI, 1).Room()))
}

// Hot is a hot set.
type Hot struct {
	Subscribers Share `yaml:"subscribers" help:"the share of the pool, from its start"`
	Calls       Share `yaml:"calls" help:"the share of the calls that they make"`
}

func (c *checker) subscribers() *subscriber.Pool {
	s := &c.Subscribers
	pool := &subscriber.Pool{Concurrent: s.Concurrent, Size: 1}
	if err := subscriber.CheckMSISDN(string(s.MSISDN)); err != nil {
		c.complain("subscribers.msisdn", "%v", err)
		return pool
	}
	if err := subscriber.CheckIMSI(string(s.IMSI)); err != nil {
		c.complain("subscribers.imsi", "%v", err)
		return pool
	}
	pool.MSISDN, pool.IMSI = c.numberRange("", s.MSISDN, 1), c.numberRange("", s.IMSI, 1)
	pool.Size = min(defaultPool, pool.MSISDN.Room(), pool.IMSI.Room())
	if s.File != "" {
		var warnings []string
		pool.Table, warnings = subscriber.LoadColumns(s.File, subscriber.Mapping(s.Columns), &c.problems)
		if pool.Table == nil {
			return pool
		}
		if c.fileZeros != pool.Table.Zeros {
			c.fileZeros = pool.Table.Zeros
		}
		pool.Size, c.warnings = pool.Table.Rows(), append(c.warnings, warnings...)
		if c.given("hlr") { // or else its first query would wait for this
			pool.Table.BuildIndexes()
		}
		if pool.Table.Random {
			pool.Order = subscriber.Random
		}
	}
	switch {
	case s.Count == nil:
	case s.File != "" && *s.Count > pool.Size:
		c.complain("subscribers.count", "%s has only %s", s.File, human.Plural(pool.Size, "row"))
	case s.File == "":
		pool.Size = *c.poolCount()
		c.numberRange("subscribers.count", s.MSISDN, pool.Size)
		c.numberRange("subscribers.count", s.IMSI, pool.Size)
	default:
		pool.Size = *s.Count
	}
	if s.Order != nil {
		pool.Order = map[string]subscriber.Order{"random": subscriber.Random, "hot": subscriber.Hot}[*s.Order]
	}
	if s.Hot != nil && s.Order == nil {
		pool.Order = subscriber.Hot
	}
	hot := cmp.Or(s.Hot, &defaultHot)
	pool.HotSize, pool.HotShare = max(1, uint64(float64(hot.Subscribers)*float64(pool.Size))), float64(hot.Calls)
	return pool
}
