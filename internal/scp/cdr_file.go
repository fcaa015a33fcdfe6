package scp

import (
	"fmt"
	"strconv"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/output/spool"
	"github.com/capload/capload/internal/stack/dialogue"
)

const cdrHeader = "Service,MSISDN,IMSI,Called Number,Call Reference,Start Time,End Time,Duration,Octets"

// cdrFile is a CSV export that is being written.
type cdrFile struct {
	file     *spool.File
	spool    *spool.Spool
	epoch    int64 // the Unix time of the clock's zero, in nanoseconds
	calendar spool.Calendar
}

// OpenCDRs starts Config.CDR.File, if there is one. It is gzipped if its name ends in .gz.
func (n *Node) OpenCDRs() error {
	if n.CDR.File == "" {
		return nil
	}
	file, err := spool.Open(n.CDR.File, cdrHeader)
	if err != nil {
		return fmt.Errorf("the CDRs cannot be written: %w", err)
	}
	f := &cdrFile{file: file, spool: file.Start(), epoch: clock.Time(0).Wall().UnixNano()}
	n.billing = &billing{file: f, queue: spool.NewQueue(f.spool, f.appendRow)}
	return nil
}

// CloseCDRs is for an SCP that stops. Each dialogue that is open is charged what it has reported.
func (n *Node) CloseCDRs(now clock.Time) {
	if n.billing == nil {
		return
	}
	for slot := range n.sessions.Extent() {
		n.now, n.slot, n.s = now, slot, n.sessions.At(slot)
		if n.s.State != dialogue.Closed {
			n.closeBill()
		}
	}
	n.counts.CDRs.Unwritten = n.billing.file.spool.Stop().Lost
	n.billing.file.file.Close()
	n.billing = nil
}

// OpenCDRs follows Start, so that an SCP which cannot listen leaves the file as it was.
func (s *Server) OpenCDRs() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.node.OpenCDRs()
}

// CloseCDRs follows Close.
func (s *Server) CloseCDRs() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.node.CloseCDRs(clock.Now())
}

func (f *cdrFile) appendRow(b []byte, c *cdr) []byte {
	b = append(append(b, Services[c.service].Name...), ',')
	b = append(spool.AppendDigits(b, c.msisdn), ',')
	b = append(spool.AppendDigits(b, c.imsi), ',')
	b = append(spool.AppendDigits(b, c.called), ',')
	b = append(spool.AppendHex(b, c.reference, int(c.referenceLen)), ',')
	b = append(f.calendar.Append(b, f.epoch+int64(c.start)), ',')
	b = append(f.calendar.Append(b, f.epoch+int64(c.end)), ',')
	b = spool.AppendThousandths(b, c.duration.Milliseconds())
	b = append(b[:len(b)-2], ',') // it is in tenths
	return append(strconv.AppendInt(b, c.octets, 10), '\n')
}
