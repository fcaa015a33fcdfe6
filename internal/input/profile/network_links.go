package profile

import (
	"slices"
	"strconv"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/stack/link"
)

// SCTP is the protocol parameters of the associations.
type SCTP struct {
	Streams        *int           `yaml:"streams" range:"2..1024" help:"outbound SCTP streams to ask for, of which the first is for management (default 17)"`
	RTOInitial     *time.Duration `yaml:"rto_initial" range:"1ms..10m" help:"SCTP's first retransmission time-out"`
	RTOMin         *time.Duration `yaml:"rto_min" range:"1ms..10m" help:"SCTP's least retransmission time-out"`
	RTOMax         *time.Duration `yaml:"rto_max" range:"1ms..10m" help:"SCTP's greatest retransmission time-out"`
	Heartbeat      *time.Duration `yaml:"heartbeat" range:"1ms..1h" help:"the time between SCTP heartbeats on an idle path"`
	SACKDelay      *time.Duration `yaml:"sack_delay" range:"1ms..500ms" help:"how long an SCTP acknowledgement may wait"`
	PathMaxRetrans *int           `yaml:"path_max_retrans" range:"1..1000" help:"retransmissions before an SCTP path counts as unreachable"`
	MaxRetrans     *int           `yaml:"max_retrans" range:"1..1000" help:"retransmissions before the SCTP association counts as lost"`
	Bundling       *bool          `yaml:"bundling" help:"let messages that are due together share SCTP packets (default true)"`
}

func (s *SCTP) config() link.SCTPConfig {
	return link.SCTPConfig{
		Streams: uint16(optional(s.Streams).V), RTOInitial: optional(s.RTOInitial).V, RTOMin: optional(s.RTOMin).V, RTOMax: optional(s.RTOMax).V,
		Heartbeat: optional(s.Heartbeat).V, SACKDelay: optional(s.SACKDelay).V,
		PathMaxRetrans: uint16(optional(s.PathMaxRetrans).V), MaxRetrans: uint16(optional(s.MaxRetrans).V),
		NoBundling: s.Bundling != nil && !*s.Bundling,
	}
}

// CheckLinks is Check for the settings of the associations alone.
func (d *Document) CheckLinks() error {
	c := &checker{Document: d}
	d.listFaults(&c.problems)
	c.links()
	return c.problems.Err()
}

func (c *checker) links() {
	n := &c.Network
	config := n.Links()
	if s := config.SCTP; s.RTOMax > 0 && max(s.RTOMin, s.RTOInitial) > s.RTOMax {
		c.complain("network.sctp.rto_max", "%s is less than rto_min or rto_initial", chance.FormatDuration(s.RTOMax))
	}
	if n.PeerRC != nil && !config.ASP.DoubleExchange {
		c.complain("network.peer_rc", "a single exchange has one routing context; add --exchange double, or use --rc")
	}
	if n.Listen != nil && n.Listen.Own != (link.Own{}) {
		c.complain("network.listen", "only a target takes settings after its URL")
	}
	if n.Register && n.Listen != nil && len(n.Targets) == 0 && !config.ASP.DoubleExchange {
		c.complain("network.register", "a listener registers only in a double exchange; it takes the peer's registration in any case")
	}
	for i, t := range n.Targets {
		path := "network.targets." + strconv.Itoa(i)
		if t.Port == 0 {
			c.complain(path, "%s needs a port", t)
		}
		if t.Own.PeerRoutingContext.Set && !config.ASP.DoubleExchange {
			c.complain(path, "%s has a peer_rc, which needs --exchange double", t.URL())
		}
	}
	if total := len(n.Targets) * n.Associations; total > link.MaxAssociations {
		c.complain("network.associations", "that makes %d associations in all, and the limit is %d", total, link.MaxAssociations)
		return
	}
	c.locals(&config)
}

// locals names the first mistake in our ends of the associations.
func (c *checker) locals(config *link.Config) {
	var ends []string
	for i := range len(config.Targets) * config.PerTarget {
		target, local, path := config.Targets[i%len(config.Targets)], config.LocalOf(i), "network.local"
		if local == nil {
			continue
		}
		if target.Own.Local != nil {
			path = "network.targets." + strconv.Itoa(i%len(config.Targets))
		}
		both := local.HostPort() + " to " + target.URL()
		switch {
		case local.Port > 65535:
			c.complain(path, "the local ports of %d associations would run past 65535", len(config.Targets)*config.PerTarget)
		case len(local.Hosts) > 1 && target.Transport == link.TCP:
			c.complain(path, "only sctp:// can use several local hosts")
		case local.Port != 0 && slices.Contains(ends, both):
			c.complain(path, "two associations would go from %s", both)
		default:
			ends = append(ends, both)
			continue
		}
		return
	}
}
