package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

func recordsFact(r *stats.Records) string {
	text := human.Plural(r.Written, "row") + " in " + strings.Join(slices.Compact(slices.Clone(r.Files)), " ")
	if r.Lost > 0 {
		text += fmt.Sprintf("; %s LOST: %s", human.Count(r.Lost), r.Error)
	}
	return text
}
