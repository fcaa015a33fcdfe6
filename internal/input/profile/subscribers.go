package profile

import (
	"cmp"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/subscriber"
)

// Subscribers is who makes the calls.
type Subscribers struct {
	File       string  `yaml:"file" help:"a CSV or SIPp injection file, instead of the ranges"`
	MSISDN     Digits  `yaml:"msisdn" help:"the first number"`
	IMSI       Digits  `yaml:"imsi" help:"the first IMSI"`
	Count      *uint64 `yaml:"count" range:"1..4294967295" help:"how many there are; by default a hundred million, or all of the file"`
	Order      *string `yaml:"order" enum:"sequence random hot" help:"who calls next; by default, sequence"`
	Hot        *Hot    `yaml:"hot" help:"the busy few, for order: hot"`
	Concurrent bool    `yaml:"concurrent" help:"let one subscriber be in several calls at once"`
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
		if pool.Table, warnings = subscriber.Load(s.File, &c.problems); pool.Table == nil {
			return pool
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
	case s.File == "" && c.fromFile("subscribers.count") && c.overridden("subscribers.msisdn", "subscribers.imsi"):
		pool.Size = min(*s.Count, pool.MSISDN.Room(), pool.IMSI.Room())
	case s.File == "":
		c.numberRange("subscribers.count", s.MSISDN, *s.Count)
		c.numberRange("subscribers.count", s.IMSI, *s.Count)
		fallthrough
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
