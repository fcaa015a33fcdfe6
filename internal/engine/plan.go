package engine

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/sccp"
)

// Bounds on how a run is divided.
const (
	MaxWorkers = 64
	MaxShards  = 64
)

// Plan is a run with everything decided.
type Plan struct {
	SSF node.Config
	Mix chance.Weights // of the types that are offered

	Schedule *schedule.Schedule
	Poisson  bool
	Calls    uint64 // 0 leaves the end to the schedule
	WarmUp   time.Duration
	Drain    time.Duration

	Workers      int
	Shard        Shard
	MaxOpen      int
	ExpectedOpen int

	Links          link.Config // without its functions
	Framer         network.Framer
	SSN            sccp.SSN
	ConnectTimeout time.Duration

	// Window, for benchmarks only, closes the loop: whatever the schedule's
	// rate, a call starts when fewer than this many await their first
	// instruction, fewer than MaxOpen are open, and a send queue has room.
	// Timers wait for that room too.
	Window int
}

// Shard is a share of a run: part Index, from 1, of Count.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Whole is a run that is not divided.
var Whole = Shard{1, 1}

// ParseShard reads I/N.
func ParseShard(text string) (s Shard, err error) {
	index, count, _ := strings.Cut(text, "/")
	if s.Index, err = strconv.Atoi(index); err == nil {
		s.Count, err = strconv.Atoi(count)
	}
	if err != nil || s.Index < 1 || s.Index > s.Count || s.Count > MaxShards {
		return s, fmt.Errorf("%q is not a shard: write I/N with I from 1 to N, and N up to %d, as in 2/3", text, MaxShards)
	}
	return s, nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// OfferingEnd is when the last call is expected, or schedule.Forever.
func (p *Plan) OfferingEnd(s *schedule.Schedule) time.Duration {
	if p.Calls == 0 {
		return s.End
	}
	cursor := s.Cursor()
	due, _ := cursor.Due(float64(p.Calls))
	return min(due, s.End)
}

// partition is one worker's share of the switches, and so of the subscribers and
// the calls: every stride-th, from first.
type partition struct{ first, stride uint32 }

func (p *Plan) partition(worker int) partition {
	return partition{uint32(worker*p.Shard.Count + p.Shard.Index - 1), uint32(p.Shard.Count * p.Workers)}
}

// workerOf is the inverse of partition. For another shard's switch it is any worker.
func (p *Plan) workerOf(id node.SwitchID) int { return int(id) / p.Shard.Count % p.Workers }

func (l partition) owns(id node.SwitchID) bool {
	return l.stride == 1 || uint32(id)%l.stride == l.first
}

// place is an owned switch's index among the partition's own.
func (l partition) place(id node.SwitchID) uint32 { return uint32(id) / l.stride }

// subsystems lists ours.
func (p *Plan) subsystems() []sccp.SSN {
	all := []sccp.SSN{p.SSN, p.SSF.HLR.SSN}
	for i := range p.SSF.Types {
		if own := p.SSF.Types[i].SSN; own != 0 {
			all = append(all, own)
		}
	}
	return all
}
