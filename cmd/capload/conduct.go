package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/heap"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/metrics"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/stats"
)

// conductor is what demo, run and capacity share: from a checked profile to an exit code.
type conductor struct {
	session.Config
	out, pcap, metrics string
	noTUI              bool
	cluster            clusterFlags

	cleanUp []func() // run in reverse once the traffic is over
}

func (c *conductor) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&c.out, "out", "", "write the run to `DIR` (default: a new folder under "+runfolder.Parent+")")
	flags.BoolVar(&c.noTUI, "no-tui", false, "print progress lines instead of the dashboard")
	flags.StringVar(&c.pcap, "pcap", "", "write every message to `FILE`, for Wireshark")
	flags.StringVar(&c.metrics, "metrics", "", "serve Prometheus metrics at `ADDR` (loopback, unless it names a host)")
}

func (c *conductor) finish() {
	for ; len(c.cleanUp) > 0; c.cleanUp = c.cleanUp[:len(c.cleanUp)-1] {
		c.cleanUp[len(c.cleanUp)-1]()
	}
}

func (c *conductor) conduct() error {
	defer c.finish()
	if !c.Profile.Document.HasTarget() && c.cluster.URL == "" {
		return profile.ErrNoTarget
	}
	warn(c.Profile.Warnings...)
	signals := catchSignals()
	var scrapes net.Listener
	var err error
	if c.metrics != "" {
		if scrapes, err = metrics.Listen(c.metrics); err != nil {
			return fmt.Errorf("--metrics: %w", err)
		}
		say("metrics at http://%s/metrics", scrapes.Addr())
	}
	if c.Folder, err = runfolder.Reserve(c.out, c.Profile.Document.Name); err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	defer c.Folder.Abandon()
	if err := untilSignal(signals, c.connect); err != nil {
		return err
	}
	s, err := session.New(c.Config)
	if err != nil {
		return err
	}
	if scrapes != nil {
		c.cleanUp = append(c.cleanUp, metrics.Serve(scrapes, s.Snapshot))
	}
	c.cleanUp = append(c.cleanUp, heap.KeepTight())
	summary := c.watch(s, signals)
	report.Text(os.Stdout, summary, textStyle())
	fmt.Printf("\n  saved in %[1]s\n  for charts: capload report %[1]s\n", human.Text(c.Folder.Path))
	return exitFor(summary.Verdict)
}

// watch runs the session with a display. The display comes second in
// everything: the run ends and is saved even if the terminal is frozen.
func (c *conductor) watch(s *session.Session, signals <-chan os.Signal) *stats.Summary {
	hungUp, shown := make(chan struct{}), make(chan struct{})
	go obey(s, signals, hungUp)
	go func() {
		defer close(shown)
		if c.noTUI || !isTerminal(os.Stdout) || !showDashboard(s, hungUp) {
			showProgress(s)
		}
	}()
	summary := s.Run()
	c.finish()
	signal.Reset(os.Interrupt, syscall.SIGTERM) // only a frozen terminal is left to wait for
	<-shown
	return summary
}

func (c *conductor) connect(ctx context.Context) error {
	if c.cluster.URL != "" {
		return c.connectAgents(ctx)
	}
	e, err := connectLocal(ctx, c.Profile.Plan, c.pcap, engine.Options{}, &c.cleanUp)
	c.Source = e
	return err
}

// connectLocal brings up the links. It adds what must be undone to cleanUp.
func connectLocal(ctx context.Context, plan *engine.Plan, pcap string, options engine.Options, cleanUp *[]func()) (*engine.Engine, error) {
	if pcap != "" {
		recorder, err := capture.NewRecorder(pcap)
		if err != nil {
			return nil, fmt.Errorf("--pcap: %w", err)
		}
		options.Tap = engine.Taps(options.Tap, recorder.Tap)
		*cleanUp = append(*cleanUp, func() {
			if err := recorder.Close(); err != nil {
				warn(err.Error())
			}
		})
	}
	e, err := engine.New(plan, options)
	if err == nil {
		*cleanUp = append(*cleanUp, e.Close)
		if plan.Links.Listen != nil {
			say("waiting %v for a peer at %s", plan.ConnectTimeout, e.Links().Listening())
		}
		err = e.Connect(ctx)
	}
	if err != nil {
		return nil, &exitError{exitNoLink, fmt.Errorf("no link came up: %w", err)}
	}
	return e, nil
}

// catchSignals also keeps a closed pipe or a lost terminal from ending the process.
func catchSignals() <-chan os.Signal {
	signals := make(chan os.Signal, 8)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	signal.Ignore(syscall.SIGPIPE)
	return signals
}

// untilSignal runs f with a context that the user can end.
func untilSignal(signals <-chan os.Signal, f func(context.Context) error) error {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	result := make(chan error, 1)
	go func() { result <- f(ctx) }()
	for {
		select {
		case err := <-result:
			if err == nil && ctx.Err() != nil {
				return &exitError{exitNoLink, errors.New("interrupted before the first call")}
			}
			return err
		case sig := <-signals:
			if sig != syscall.SIGHUP {
				cancel()
			}
		}
	}
}

// obey drains on the first signal to stop, and quits on the second. It reports whether there was one.
func obey(s *session.Session, signals <-chan os.Signal, hungUp chan struct{}) (stopped bool) {
	for {
		select {
		case <-s.Done():
			return stopped
		case sig := <-signals:
			switch {
			case sig == syscall.SIGHUP:
				if hungUp != nil {
					close(hungUp)
				}
				hungUp = nil
			case stopped || sig == syscall.SIGQUIT:
				stopped = true
				s.Quit()
			default:
				stopped = true
				s.Drain()
			}
		}
	}
}

// parseStartTime reads an RFC 3339 time, a time of day, or Unix seconds.
func parseStartTime(text string) (time.Time, error) {
	now := time.Now()
	t, err := time.Parse(time.RFC3339Nano, text)
	for _, layout := range []string{time.TimeOnly, "15:04"} {
		if clock, clockErr := time.Parse(layout, text); clockErr == nil {
			t, err = time.Date(now.Year(), now.Month(), now.Day(), clock.Hour(), clock.Minute(), clock.Second(), 0, now.Location()), nil
		}
	}
	if seconds, unixErr := strconv.ParseFloat(text, 64); unixErr == nil && seconds > 0 && seconds < 1e11 {
		t, err = time.UnixMilli(int64(seconds*1000)), nil
	}
	switch {
	case err != nil:
		return t, errors.New("write a time such as 2026-01-31T22:00:00Z or 22:00:00, or Unix seconds")
	case t.Before(now):
		return t, fmt.Errorf("that was %v ago by this host's clock", now.Sub(t).Round(time.Millisecond))
	}
	return t, nil
}
