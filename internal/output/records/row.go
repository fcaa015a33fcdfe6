package records

import (
	"strconv"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/output/spool"
	"github.com/capload/capload/internal/run/measure"
)

// speller makes the rows of one worker. What recurs is spelled once, with its commas.
type speller struct {
	cfg      *node.Config
	epoch    int64 // the Unix time of the clock's zero, in nanoseconds
	calendar spool.Calendar
	parties  node.Parties

	types    []string // and their kinds
	dialled  []string // by USSD
	results  [measure.Outcomes][measure.Endings]string
	failures map[measure.Failure]string // a worker has a few hundred at most
}

func newSpeller(cfg *node.Config) *speller {
	s := &speller{cfg: cfg, epoch: cfg.Wall(0).UnixNano(), failures: map[measure.Failure]string{}}
	for i := range cfg.Types {
		t := &cfg.Types[i]
		text, _ := t.Dialled.AppendUTF8(nil) // the profile has encoded it
		s.types = append(s.types, ","+spool.Text(t.Name)+","+t.Kind.String()+",")
		s.dialled = append(s.dialled, spool.Text(string(text)))
	}
	for outcome := range measure.Outcomes {
		for ending := range measure.Endings {
			s.results[outcome][ending] = outcome.String() + "," + ending.String() + ","
		}
	}
	return s
}

func (s *speller) appendRow(b []byte, r *node.CallRecord) []byte {
	s.cfg.Parties(&r.Arrival, &s.parties)
	b = strconv.AppendUint(b, r.Number, 10)
	b = append(b, s.types[r.Type]...)
	b = s.appendParties(b, r)
	reference, octets := s.cfg.Reference(&r.Arrival)
	b = append(spool.AppendHex(b, reference, octets), ',')
	b = s.appendTime(b, r.Due)
	b = s.appendTime(b, r.Answered)
	b = s.appendTime(b, r.Ended)
	b = s.appendResult(b, &r.Result)
	b = appendSeconds(b, r.Used.Time)
	b = appendSeconds(b, r.Granted.Time)
	b = appendSeconds(b, r.Reported.Time)
	if kind := s.cfg.Types[r.Type].Kind; kind == node.GPRS || kind == node.Attach {
		b = append(strconv.AppendInt(b, r.Used.Octets, 10), ',')
		b = append(strconv.AppendInt(b, r.Granted.Octets, 10), ',')
		b = append(strconv.AppendInt(b, r.Reported.Octets, 10), ',')
	} else {
		b = append(b, ",,,"...)
	}
	if r.FirstLatency >= 0 {
		b = spool.AppendThousandths(b, r.FirstLatency.Microseconds())
	}
	return append(b, '\n')
}

func (s *speller) appendParties(b []byte, r *node.CallRecord) []byte {
	p := &s.parties
	b = append(spool.AppendDigits(b, p.Served.MSISDN), ',')
	b = append(spool.AppendDigits(b, p.Served.IMSI), ',')
	switch s.cfg.Types[r.Type].Kind {
	case node.USSD:
		b = append(b, s.dialled[r.Type]...)
	case node.GPRS, node.Attach:
	default:
		b = spool.AppendDigits(b, p.Called)
	}
	return append(b, ',')
}

func (s *speller) appendTime(b []byte, t clock.Time) []byte {
	if t != 0 {
		b = s.calendar.Append(b, s.epoch+int64(t))
	}
	return append(b, ',')
}

// appendResult gives a call that failed no outcome but that, as the summary counts it.
func (s *speller) appendResult(b []byte, r *measure.Result) []byte {
	if !r.Failed() {
		return append(append(b, s.results[r.Outcome][r.Ending]...), ',')
	}
	failure, known := s.failures[r.Failure]
	if !known {
		failure = "," + spool.Text(r.Failure.String()) + ","
		s.failures[r.Failure] = failure
	}
	return append(append(append(b, "failed,"...), r.Ending.String()...), failure...)
}

func appendSeconds(b []byte, d time.Duration) []byte {
	return append(spool.AppendThousandths(b, d.Milliseconds()), ',')
}
