package measure

import (
	"cmp"
	"slices"

	"github.com/capload/capload/stats"
)

// addRecords changes neither of the two, and either may be nil.
func addRecords(a, b *stats.Records) *stats.Records {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	return &stats.Records{Files: slices.Concat(a.Files, b.Files), Written: a.Written + b.Written, Lost: a.Lost + b.Lost, Error: cmp.Or(a.Error, b.Error)}
}
