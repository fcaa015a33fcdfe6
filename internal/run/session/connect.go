package session

import (
	"context"
	"errors"
	"fmt"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/trace/capture"
)

// ErrNoLink means that no association came up, or no agents, so nothing was sent.
var ErrNoLink = errors.New("no link came up")

// Say tells the user something on the way.
type Say func(format string, args ...any)

// Defer adds to what Close does.
func (c *Config) Defer(f func()) { c.deferred = append(c.deferred, f) }

// Close undoes what was set up for the run, the latest first. Run calls it once the traffic is over.
func (c *Config) Close() {
	for len(c.deferred) > 0 {
		last := c.deferred[len(c.deferred)-1]
		c.deferred = c.deferred[:len(c.deferred)-1]
		last()
	}
}

// Connect makes this host's engine the source, and brings up its links.
// Every message is written to the file pcap, if that is not empty.
func (c *Config) Connect(ctx context.Context, pcap string, options engine.Options, say Say) error {
	if pcap != "" {
		recorder, err := capture.NewRecorder(pcap)
		if err != nil {
			return fmt.Errorf("--pcap: %w", err)
		}
		options.Tap = engine.Taps(options.Tap, recorder.Tap)
		c.Defer(func() {
			if err := recorder.Close(); err != nil {
				say("warning: %v", err)
			}
		})
	}
	plan := c.Profile.Plan
	e, err := engine.New(plan, options)
	if err == nil {
		c.Source = e
		c.Defer(e.Close)
		if plan.Links.Listen != nil {
			say("waiting %v for a peer at %s", plan.ConnectTimeout, e.Links().Listening())
		}
		err = e.Connect(ctx)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrNoLink, err)
	}
	return nil
}

// Handle is a Session behind a type with nothing exported, which the public
// traffic package can use as its own.
type Handle struct{ session *Session }

// Handle wraps it.
func (s *Session) Handle() *Handle { return &Handle{s} }

// Session unwraps it.
func (h *Handle) Session() *Session { return h.session }
