package gsmssf

import (
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/wire/number"
)

// call is the state that every call has. Millions may be open, so it is small,
// and holds no pointer for the collector to follow.
type call struct {
	// A two-party call fits here. See gsmSSF.Load.
	legs     [2]leg
	meters   [1]meter
	segments [1]segment

	extra        slab.Slot // plus one
	flags        flags
	attempts     uint8 // legs routed
	prompts      uint8
	digitsWanted uint8 // in all, by CollectInformation in INAP
}

type flags uint8

const (
	answered  flags = 1 << iota
	partyLeft       // since the SCP last spoke
	announced       // the SCP has been told that a party has gone
	charged         // a charging report has been sent
)

// MaxLegs bounds the legs of a call, and likewise its segments and its meters.
// TS 23.078 asks for six parties.
const MaxLegs = 8

// multiparty holds a call that has outgrown its own arrays.
type multiparty struct {
	legs     [MaxLegs]leg
	segments [MaxLegs]segment
	meters   [MaxLegs]meter
}

// extra is the state that few calls need.
type extra struct {
	multiparty   slab.Slot              // plus one
	destinations [MaxLegs]number.Digits // where the SCP has sent each leg
	connectedAt  [MaxLegs]clock.Time    // when each segment was connected to a resource,
	configuredAt [MaxLegs]clock.Time    // and when legs last moved into or out of it
	interactions interactions
	midCall      midCall
	assistance   assistance
}

// extra returns the current call's extra, or nil if it has none.
func (g *gsmSSF) extra() *extra {
	if g.c.extra == 0 {
		return nil
	}
	return g.extras.At(g.c.extra - 1)
}

// needExtra returns the current call's extra, making it if need be.
func (g *gsmSSF) needExtra() *extra {
	if g.c.extra == 0 {
		slot, x := g.extras.Take()
		*x, g.c.extra = extra{}, slot+1
	}
	return g.extra()
}

func (g *gsmSSF) Free() {
	x := g.extra()
	if x == nil {
		return
	}
	g.assistant.dismiss()
	if x.multiparty != 0 {
		g.multiparties.Free(x.multiparty - 1)
	}
	g.extras.Free(g.c.extra - 1)
	g.c.extra = 0
}

func (g *gsmSSF) Load() {
	g.c = g.calls.Of(g.turn)
	if x := g.extra(); x != nil && x.multiparty != 0 {
		all := g.multiparties.At(x.multiparty - 1)
		g.legs, g.segments, g.meters = all.legs[:], all.segments[:], all.meters[:]
	} else {
		g.legs, g.segments, g.meters = g.c.legs[:], g.c.segments[:], g.c.meters[:]
	}
}

// enlarge moves the call into a multiparty. Pointers to its legs, segments and
// meters do not survive this.
func (g *gsmSSF) enlarge() {
	x := g.needExtra()
	if x.multiparty != 0 {
		return
	}
	slot, all := g.multiparties.Take()
	*all, x.multiparty = multiparty{}, slot+1
	copy(all.legs[:], g.legs)
	copy(all.segments[:], g.segments)
	copy(all.meters[:], g.meters)
	g.Load()
}

func (g *gsmSSF) Prefetch(slot slab.Slot) { g.calls.Prefetch(slot) }

// Held counts what is kept beside the calls, so that a test can find a leak.
func (g *gsmSSF) Held() int { return g.extras.Len() + g.multiparties.Len() }
