package measure

import (
	"time"

	"github.com/capload/capload/stats"
)

// Volume is the TCAP messages that went each way, and their octets as M3UA messages.
type Volume struct {
	Sent           uint64 `json:"sent"`
	Received       uint64 `json:"received"`
	SentOctets     uint64 `json:"sent_octets"`
	ReceivedOctets uint64 `json:"received_octets"`
}

// Add adds other to v.
func (v *Volume) Add(other Volume) {
	v.Sent += other.Sent
	v.Received += other.Received
	v.SentOctets += other.SentOctets
	v.ReceivedOctets += other.ReceivedOctets
}

// Traffic puts a rate in other units, given what was sent and received in a time at that rate.
func (r *Record) Traffic(cps float64, v Volume, over time.Duration, open uint64) *stats.Traffic {
	if over <= 0 {
		return nil
	}
	const megabitsPerOctet = 8e-6
	s := over.Seconds()
	return &stats.Traffic{
		BHCA: cps * time.Hour.Seconds(), Erlangs: cps * r.Holding.Seconds(), OpenDialogues: open,
		MessagesSentPerSecond: float64(v.Sent) / s, MessagesReceivedPerSecond: float64(v.Received) / s,
		MbitSentPerSecond: megabitsPerOctet * float64(v.SentOctets) / s, MbitReceivedPerSecond: megabitsPerOctet * float64(v.ReceivedOctets) / s,
	}
}

// traffic spreads all the messages over the time that all the calls take to start at
// the achieved rate, so that neither a warm-up nor the drain dilutes them.
func (r *Record) traffic(s *stats.Summary) *stats.Traffic {
	cps := s.Rate.AchievedCPS
	if cps == 0 || r.Total.SentOctets == 0 {
		return nil
	}
	var all Counts
	for _, g := range r.Total.Groups {
		if r.Rules.Offered(g) {
			all.Add(&g.Counts)
		}
	}
	return r.Traffic(cps, r.Total.Volume, time.Duration(float64(all.Sent())/cps*float64(time.Second)), r.PeakOpen)
}
