package traffic

import (
	"iter"

	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/stats"
)

// Handle is a run in progress. Its methods are safe for concurrent use, and
// those that steer it never wait. The run never waits for them either.
type Handle session.Handle

func (h *Handle) run() *session.Session { return (*session.Handle)(h).Session() }

// Snapshot returns the latest. There is a new one each second, and after each order.
func (h *Handle) Snapshot() stats.Snapshot {
	s := h.run().Snapshot()
	return stats.Snapshot{
		Summary: s.Summary, State: stats.State(s.State), Elapsed: s.Elapsed, Stage: s.Stage,
		CPS: s.Rate, Paused: s.Paused, Open: s.Open, Recent: s.RecentByName(), Warning: s.Warning,
	}
}

// Snapshots yields the latest, and then each new one, up to the run's last.
// A slow loop misses some.
func (h *Handle) Snapshots() iter.Seq[stats.Snapshot] {
	return func(yield func(stats.Snapshot) bool) {
		changed := h.run().Watch()
		defer h.run().Unwatch(changed)
		for s := h.Snapshot(); yield(s) && s.State != stats.Done; s = h.Snapshot() {
			select {
			case <-changed:
			case <-h.Done():
			}
		}
	}
}

// SetRate holds a rate, in calls a second, in place of the profile's. Like
// FollowProfile, Pause and Resume, it has no effect on a search.
func (h *Handle) SetRate(cps float64) { h.run().SetRate(cps) }

// FollowProfile undoes SetRate.
func (h *Handle) FollowProfile() { h.run().FollowProfile() }

// Pause stops new calls. Open calls and the clock go on.
func (h *Handle) Pause() { h.run().SetPaused(true) }

// Resume undoes Pause.
func (h *Handle) Resume() { h.run().SetPaused(false) }

// Drain ends the offering. Open calls get the profile's time for that, and are then hung up.
func (h *Handle) Drain() { h.run().Drain() }

// Quit ends the run at once. Open calls are cut.
func (h *Handle) Quit() { h.run().Quit() }

// Done is closed when the run is over and saved, and its links are down.
func (h *Handle) Done() <-chan struct{} { return h.run().Done() }

// Wait returns the result, once there is one.
func (h *Handle) Wait() *stats.Summary { return h.run().Result() }

// Folder is the run folder, or "".
func (h *Handle) Folder() string {
	if f := h.run().Folder; f != nil {
		return f.Path
	}
	return ""
}
