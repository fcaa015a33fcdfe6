// Package traffic runs a profile against an SCP.
package traffic

import (
	"context"
	"errors"
	"fmt"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/profiles"
	"github.com/capload/capload/stats"
)

// ErrNoLink means that no association came up, so nothing was sent.
var ErrNoLink = errors.New("no link came up")

// Options is what is not part of a profile.
type Options struct {
	// Out is the run folder to write. With none, nothing is written.
	Out string
}

// Run offers the profile's calls to its targets, and returns when they are over.
// If ctx ends sooner, the open calls are drained and hung up, and the result is
// still returned. A verdict other than a pass is not an error.
func Run(ctx context.Context, p *profiles.Profile, o Options) (*stats.Summary, error) {
	d := (*profile.Handle)(p).Document()
	checked, err := d.Check(engine.Whole)
	if err != nil {
		return nil, err
	}
	if !d.HasTarget() {
		return nil, errors.New(`no target: set "network.targets"`)
	}
	config := session.Config{Profile: checked, Notes: checked.Warnings}
	if o.Out != "" {
		if config.Folder, err = runfolder.Reserve(o.Out, ""); err != nil {
			return nil, err
		}
	}
	e, err := engine.New(checked.Plan, engine.Options{NoSamples: o.Out == ""})
	if err == nil {
		defer e.Close()
		err = e.Connect(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoLink, err)
	}
	config.Source = e
	s, err := session.New(config)
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, s.Drain)()
	return s.Run(), nil
}
