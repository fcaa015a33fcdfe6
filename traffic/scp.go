package traffic

import (
	"cmp"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/input/option"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/wire/m3ua"
)

// SCPOptions is how the reference SCP behaves. With none it listens on loopback,
// answers at once, and never fails.
type SCPOptions struct {
	Listen   string        // such as "sctp://127.0.0.1:2905"; by default a free TCP port
	SS7      string        // "ansi" or "china"; by default "itu"
	Delay    time.Duration // added to every answer
	Capacity float64       // in calls a second

	// Settings has any other flag of `capload scp`, as in "abort=1%" or "delay=uniform(5ms, 50ms)".
	Settings []string
}

// SCP is the reference SCP, in this process.
type SCP struct {
	server   *scp.Server
	settings []string
	cdrs     string // its file, if it has one
	closed   sync.Once
}

// StartSCP returns one that is listening. An error is ErrNoLink if it cannot do that.
func StartSCP(o SCPOptions) (*SCP, error) {
	address, err := link.ParseAddress(cmp.Or(o.Listen, "tcp://127.0.0.1:0"))
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	variant, err := option.OneOf(m3ua.VariantNames)(cmp.Or(o.SS7, m3ua.ITU.Name()))
	if err != nil {
		return nil, fmt.Errorf("--ss7: %w", err)
	}
	s := new(SCP)
	if o.Delay != 0 {
		s.settings = append(s.settings, "delay="+chance.FormatDuration(o.Delay))
	}
	if o.Capacity != 0 {
		s.settings = append(s.settings, fmt.Sprint("capacity=", o.Capacity))
	}
	s.settings = append(s.settings, o.Settings...)
	config, err := option.ParseSCP(s.settings)
	if err != nil {
		return nil, err
	}
	s.server, err = scp.Start(config, link.Config{ASP: link.ASPConfig{Variant: m3ua.Variant(variant)}, Listen: &address})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoLink, err)
	}
	s.cdrs = config.CDR.File
	if err := s.server.OpenCDRs(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Target is its address, for a profile's network.targets.
func (s *SCP) Target() string { return s.server.Links.Listening().String() }

// Dialogues is how many have been opened with it, and how many of those are still open.
func (s *SCP) Dialogues() (all, open uint64) {
	counts := s.server.Counts()
	return counts.Dialogues, counts.Open
}

// Close stops it, and completes its file of CDRs, if it has one.
func (s *SCP) Close() {
	s.closed.Do(func() {
		s.server.Close()
		s.server.CloseCDRs()
	})
}

// serve makes it a run's target. Such a run is repeated by the demo command.
func (s *SCP) serve(d *profile.Document, config *session.Config) {
	address := s.server.Links.Listening()
	d.Network.Targets, d.Network.Listen, d.Network.Local = []link.Address{address}, nil, nil
	note := "the SCP was capload's own reference, in the same process, over " + strings.ToUpper(string(address.Transport))
	if !link.HaveSCTP() {
		note += ": this host has no SCTP"
	}
	config.Notes, config.Repeat = append(config.Notes, note), append([]string{"demo"}, option.DemoFlags(s.settings)...)
	if address.Transport == link.TCP && link.HaveSCTP() {
		config.Repeat = append(config.Repeat, "--transport", string(link.TCP))
	}
}
