package reconcile

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// numbering turns the export's numbers into those of the records.
type numbering struct {
	prefix            uint64
	prefixScale       uint64 // ten to the power of its length
	shortest, longest uint64 // likewise, of the records' numbers
}

// scale is the least power of ten above n.
func scale(n uint64) uint64 {
	s := uint64(1)
	for s <= n && s < 1e19 {
		s *= 10
	}
	return s
}

// numbering takes the user's prefix. Without one, if all of the export's numbers
// are shorter than ours, they lack the digits that all of ours start with.
func (j *job) numbering() numbering {
	ours, theirs := j.records.subscribers, j.export.subscribers
	n := numbering{shortest: scale(ours.first), longest: scale(ours.last)}
	n.prefix, _ = strconv.ParseUint(strings.TrimPrefix(j.Prefix, "+"), 10, 64) // none is 0
	national := scale(theirs.last)
	if j.Prefix == "" && !j.export.byIMSI && national > 1e5 && national < n.shortest && ours.first/national == ours.last/national {
		n.prefix = ours.first / national
		j.export.notes = append(j.export.notes, fmt.Sprintf("the export's numbers are shorter than ours, and were taken to lack the prefix %d", n.prefix))
	}
	n.prefixScale = scale(n.prefix)
	return n
}

func (n *numbering) apply(number uint64) uint64 {
	if n.prefix == 0 || number == 0 {
		return number
	}
	size := scale(number)
	rest := size / n.prefixScale
	hasPrefix := rest > 1 && number/rest == n.prefix
	switch {
	case hasPrefix && size > n.longest:
		return number % rest
	case hasPrefix && size >= n.shortest, rest > 1e18/n.prefixScale/n.prefixScale:
		return number
	}
	// A number that is still too short began with a zero, which was dropped.
	return n.prefix*max(size, n.shortest/n.prefixScale) + number
}

// CheckPrefix refuses what is not the start of a number.
func CheckPrefix(text string) (string, error) {
	if _, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, 30); err != nil {
		return "", errors.New("write digits, such as the country code 44")
	}
	return text, nil
}
