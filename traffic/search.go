package traffic

import (
	"errors"
	"time"

	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/run/capacity"
	"github.com/capload/capload/internal/run/session"
)

// Search looks for the highest rate that reliably holds the profile's thresholds.
// The result is the summary's Capacity. Whatever is zero takes the default of
// the capacity command.
type Search struct {
	From, To  float64       // calls a second
	Step      time.Duration // the length of a full step
	Precision float64       // the gap between a pass and a failure at which to stop, such as 0.02
	Beyond    bool          // then overload the SCP, and time its recovery
}

var errShardOfSearch = errors.New("a search needs the whole load; share it out with agents, not shards")

func (s *Search) prepare(config *session.Config, d *profile.Document) error {
	checked, search, err := capacity.Prepare(d, capacity.Settings(*s))
	if err != nil {
		return err
	}
	config.Profile, config.Search, config.Repeat = checked, search, search.Repeat()
	return nil
}
