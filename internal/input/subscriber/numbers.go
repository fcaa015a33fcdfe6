package subscriber

import (
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/wire/number"
)

// Range is consecutive numbers of one width.
type Range struct {
	First uint64
	Width int
}

// MaxWidth is the most digits that a Range has.
const MaxWidth = number.MaxDecimalWidth

// At returns number i.
func (r Range) At(i uint64) number.Digits { return number.Decimal(r.First+i, r.Width) }

// Room is how many numbers there are from First before one needs another digit.
func (r Range) Room() uint64 {
	limit := uint64(1)
	for range r.Width {
		limit *= 10
	}
	return limit - r.First
}

// Numbers is where the other party's number comes from: a list or, if that is
// empty, Count numbers of a range.
type Numbers struct {
	List  []number.Digits
	Range Range
	Count uint64
}

// Draw picks a number.
func (n *Numbers) Draw(d chance.Dice) number.Digits {
	if len(n.List) > 0 {
		return n.List[d.Below(uint64(len(n.List)))]
	}
	return n.Range.At(d.Below(n.Count))
}
