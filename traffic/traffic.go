// Package traffic runs a profile against an SCP: it starts a run, watches it,
// steers it and stops it. It also has the capacity search and the reference SCP.
// The commands run, demo and capacity are built on it, so an error names an
// option as its flag does.
package traffic

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/metrics"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/profiles"
	"github.com/capload/capload/stats"
)

// ErrNoLink means that no association came up, so nothing was sent.
var ErrNoLink = session.ErrNoLink

// Options is what is not part of a profile. Each may be left out.
type Options struct {
	// Out is the run folder to write. With none, nothing is written,
	// unless Save asks for a new one under capload-runs.
	Out  string
	Save bool

	PCAP    string    // a file for every message
	Records string    // a CSV file with a row for each call; gzipped if it ends in .gz
	Metrics string    // an address at which to serve Prometheus
	Log     io.Writer // for warnings and news, a line each

	StartAt time.Time // of the first call
	Shard   Shard

	SCP    *SCP    // is the target, in place of the profile's
	Search *Search // sets the rate, in place of the profile's load
	Agents *Agents // make the calls, in place of this process
}

// Shard is share Index, from 1, of Of. The zero value is the whole.
type Shard struct{ Index, Of int }

// Run offers the profile's calls to its targets, and returns when they are over.
// If ctx ends sooner, the open calls are drained and hung up, and the result is
// still returned. A verdict other than a pass is not an error.
func Run(ctx context.Context, p *profiles.Profile, o Options) (*stats.Summary, error) {
	h, err := Start(ctx, p, o)
	if err != nil {
		return nil, err
	}
	return h.Wait(), nil
}

// Start is Run, but returns as soon as the links are up. Later changes to the
// profile do not reach the run.
func Start(ctx context.Context, p *profiles.Profile, o Options) (*Handle, error) {
	var config session.Config
	defer config.Close() // unless a session has taken that over
	err := o.prepare(&config, (*profile.Handle)(p).Document().Clone())
	if err != nil {
		return nil, err
	}
	var running *session.Session
	serve := func() {}
	if o.Metrics != "" {
		listener, err := metrics.Listen(o.Metrics)
		if err != nil {
			return nil, fmt.Errorf("--metrics: %w", err)
		}
		config.Defer(func() { _ = listener.Close() }) // for a run that does not start
		serve = func() { running.Defer(metrics.Serve(listener, running.Snapshot)) }
		o.say("metrics at http://%s/metrics", listener.Addr())
	}
	if o.Out != "" || o.Save {
		config.Folder, err = runfolder.Reserve(o.Out, config.Profile.Document.Name)
		if err != nil {
			return nil, fmt.Errorf("--out: %w", err)
		}
		config.Defer(config.Folder.Abandon)
	}
	err = o.openRecords(&config)
	if err != nil {
		return nil, err
	}
	err = o.connect(ctx, &config)
	if err != nil {
		return nil, err
	}
	running, err = session.New(&config)
	if err != nil {
		return nil, err
	}
	serve()
	forget := context.AfterFunc(ctx, running.Drain)
	running.Defer(func() { forget() })
	go running.Run()
	return (*Handle)(running.Handle()), nil
}

// prepare checks the profile, and says what is doubtful in it.
func (o *Options) prepare(config *session.Config, d *profile.Document) (err error) {
	config.StartAt = o.StartAt
	if o.SCP != nil {
		o.SCP.serve(d, config)
	}
	shard := engine.Whole
	if o.Shard != (Shard{}) && o.Shard != (Shard{1, 1}) {
		shard, err = engine.ParseShard(fmt.Sprint(o.Shard.Index, "/", o.Shard.Of))
		config.Repeat = append(o.command(config), "--shard", shard.String())
	}
	switch {
	case err != nil:
		return fmt.Errorf("--shard: %w", err)
	case shard != engine.Whole && o.Agents != nil:
		return errShardOfAgents
	case shard != engine.Whole && o.Search != nil:
		return errShardOfSearch
	case o.Search != nil:
		err = o.Search.prepare(config, d)
	default:
		config.Profile, err = d.Check(shard)
	}
	if err != nil {
		return err
	}
	if !d.HasTarget() && o.Agents == nil {
		return profile.ErrNoTarget
	}
	o.warn(config.Profile.Warnings)
	if o.Log == nil { // so that they are not lost
		config.Notes = append(config.Notes, config.Profile.Warnings...)
	}
	return nil
}

// command is the words that repeat the run, so far.
func (*Options) command(config *session.Config) []string {
	if config.Repeat == nil {
		return []string{"run"}
	}
	return config.Repeat
}

func (o *Options) connect(ctx context.Context, config *session.Config) error {
	if o.Agents != nil {
		return o.recruit(ctx, config)
	}
	return config.Connect(ctx, o.PCAP, engine.Options{}, o.say)
}

func (o *Options) say(format string, args ...any) {
	if o.Log != nil {
		fmt.Fprintln(o.Log, human.Lines(fmt.Sprintf(format, args...)))
	}
}

func (o *Options) warn(warnings []string) {
	for _, w := range warnings {
		o.say("warning: %s", w)
	}
}
