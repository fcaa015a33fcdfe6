package sim

import (
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/internal/scp"
)

// Unwatched is Go without a session, whose snapshots cost more than the calls of
// a slow run. It is for tests that need hundreds of runs, and uses none of the hooks.
func (r *Run) Unwatched() *runfolder.Result {
	checked, pilot := r.Config.Profile, r.Config.Search
	s := engine.Simulate(checked.Plan, engine.Options{NoSamples: true})
	s.Peer = scp.NewNode(r.SCP, s.Deliver, s.Now)
	record, origin := &measure.Record{Rules: checked.Rules}, s.Now
	steer := func(pieces []schedule.Piece) time.Duration {
		s.Steer(s.Now.Sub(origin), pieces)
		return s.Now.Sub(origin)
	}
	s.Start(origin)
	var sum measure.Tally
	for in := new(measure.Interval); !record.Ended; record.Add(in, &sum) {
		if pilot != nil {
			pilot.Observe(record, in, steer)
		}
		record.Ended = s.RunUntil(s.Now.Add(session.Period))
		in = s.Collect()
	}
	if pilot != nil {
		pilot.Stop(record)
	}
	var z measure.Summarizer
	return &runfolder.Result{Record: record, Summary: z.Summary(record, false), Measured: &z.Measured, Profile: "version: 1"}
}
