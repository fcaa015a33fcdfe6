package follow

import (
	"slices"
	"strings"

	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
)

// Node is what a message shows of its sender or its receiver.
type Node struct {
	Title     number.Digits
	PointCode m3ua.PointCode // with a title, this may be an STP's
}

// NodeOf takes an address, and the label's point code for the same side.
func NodeOf(a *sccp.Address, label m3ua.PointCode) Node {
	return Node{a.GT.Digits, a.PointCode.Or(label)}
}

// likeness is how sure it is that two Nodes are one.
type likeness int

const (
	different likeness = iota
	unknown            // one has a title, and the other has been translated to a point code
	likely
	same
)

func (n Node) compare(other Node) likeness {
	switch titled := n.Title.Len() > 0; {
	case n == other:
		return same
	case titled != (other.Title.Len() > 0) && n.PointCode == other.PointCode:
		return likely
	case titled != (other.Title.Len() > 0):
		return unknown
	case titled && n.Title == other.Title:
		return same
	case titled && n.Title.Len() != other.Title.Len() && SameNumber(n.Title, other.Title):
		return likely
	}
	return different
}

// SameNumber reports whether one number is the other with a prefix, such as a
// country code or a routing number.
func SameNumber(a, b number.Digits) bool {
	const shortest = 6
	x, y := significant(a), significant(b)
	return min(len(x), len(y)) >= shortest && (strings.HasSuffix(x, y) || strings.HasSuffix(y, x))
}

// significant leaves out a trunk prefix, and ISUP's end of pulsing.
func significant(d number.Digits) string {
	return strings.TrimRight(strings.TrimLeft(d.String(), "0"), "f")
}

// aliases is the forms in which one node has been seen, since an STP may translate it.
type aliases struct {
	nodes [3]Node
	count uint8
}

// compare sets a title against titles, and a point code against point codes, where it has both.
func (a *aliases) compare(n Node) (best likeness) {
	alike := func(known Node) bool { return (known.Title.Len() > 0) == (n.Title.Len() > 0) }
	hasAlike := slices.ContainsFunc(a.nodes[:a.count], alike)
	for _, known := range a.nodes[:a.count] {
		if alike(known) || !hasAlike {
			best = max(best, known.compare(n))
		}
	}
	return best
}

func (a *aliases) add(n Node) {
	if int(a.count) < len(a.nodes) && a.compare(n) != same {
		a.nodes[a.count] = n
		a.count++
	}
}
