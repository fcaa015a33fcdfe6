package session

import (
	"errors"

	"github.com/capload/capload/internal/output/records"
	"github.com/capload/capload/internal/run/measure"
)

// ErrRemoteRecords is for a controller, whose calls are made elsewhere.
var ErrRemoteRecords = errors.New("call records are written where the calls are made; give --records to each agent")

func (s *Session) startRecords() {
	if s.Records != nil {
		s.records = s.Records.Start(s.Source.(records.Source))
	}
}

// countRecords puts the rows into a report, and warns of the first that are lost, here or on an agent.
func (s *Session) countRecords(in *measure.Interval, final bool) {
	if s.records != nil {
		if final {
			s.records.Stop()
		}
		in.Standing.Records = s.records.Counts()
	}
	if r := in.Standing.Records; r != nil && r.Lost > 0 && !s.recordsLost {
		s.recordsLost = true
		s.log(measure.Warning, "call records are being lost, but the run goes on: "+r.Error)
	}
}
