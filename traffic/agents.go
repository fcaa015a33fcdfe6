package traffic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/run/cluster"
	"github.com/capload/capload/internal/run/session"
)

// Agents is processes of `capload agent`, and how to reach them.
type Agents struct {
	Count   int
	NATS    NATS
	Embed   bool          // be the NATS server
	Timeout time.Duration // for them to come; by default 30 s
}

// NATS is access to a server.
type NATS struct {
	URL                  string
	Secret               string // user:password or a token, if the URL has none
	Credentials          string // files
	CA, Certificate, Key string
}

var errShardOfAgents = errors.New("with --nats the controller hands out the shards; leave out --shard")

// noAgents is ErrNoLink, in the words of what went wrong.
type noAgents struct{ error }

func (e noAgents) Unwrap() []error { return []error{ErrNoLink, e.error} }

func clusterError(err error) error {
	if errors.Is(err, cluster.ErrSettings) {
		return err
	}
	return noAgents{err}
}

func (o *Options) recruit(ctx context.Context, config *session.Config) error {
	a := o.Agents
	switch {
	case a.Count < 1 || a.Count > engine.MaxShards:
		return fmt.Errorf("--agents: give 1 to %d", engine.MaxShards)
	case o.PCAP != "" || o.SCP != nil:
		return errors.New("agents have their own targets and links, so PCAP and SCP do not go with them")
	}
	access, timeout := cluster.Access(a.NATS), cmp.Or(a.Timeout, 30*time.Second)
	conn, err := access.Open(ctx, a.Embed, timeout, o.say)
	if err != nil {
		return clusterError(err)
	}
	config.Defer(conn.Close)
	controller, err := cluster.Recruit(ctx, conn, cluster.Job{Profile: config.Profile, Agents: a.Count, Idle: config.Search != nil}, timeout)
	if err != nil {
		return clusterError(err)
	}
	o.warn(controller.Warnings)
	config.Defer(controller.Close)
	config.Source, config.Lead, config.Amend = controller, cluster.Lead, controller.Amend
	config.Repeat = append(o.command(config), "--nats", access.Address(), "--agents", fmt.Sprint(a.Count))
	return nil
}
