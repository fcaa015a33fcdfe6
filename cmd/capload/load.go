package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine/heap"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/profiles"
	"github.com/capload/capload/traffic"
	"github.com/capload/capload/tui"
)

// loadFlags is what demo, run and capacity share: from a profile to an exit code.
type loadFlags struct {
	traffic.Options
	noTUI  bool
	agents traffic.Agents
}

const recordsHelp = "write a CSV row for each call to `FILE`, gzipped if it ends in .gz"

func (f *loadFlags) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.Out, "out", "", "write the run to `DIR` (default: a new folder under "+runfolder.Parent+")")
	flags.BoolVar(&f.noTUI, "no-tui", false, "print progress lines instead of the dashboard")
	flags.StringVar(&f.PCAP, "pcap", "", "write every message to `FILE`, for Wireshark")
	flags.StringVar(&f.Records, "records", "", recordsHelp)
	flags.StringVar(&f.Metrics, "metrics", "", "serve Prometheus metrics at `ADDR` (loopback, unless it names a host)")
}

func (f *loadFlags) run(d *profile.Document) error {
	f.Save, f.Log = true, os.Stderr
	if f.agents.NATS.URL != "" {
		f.Agents = &f.agents
	}
	signals := catchSignals()
	var run *traffic.Handle
	err := untilSignal(signals, func(ctx context.Context) (err error) {
		run, err = traffic.Start(ctx, (*profiles.Profile)(profile.NewHandle(d)), f.Options)
		return err
	})
	if err != nil {
		if run != nil {
			run.Wait()
		}
		return err
	}
	defer heap.KeepTight()()
	f.watch(run, signals)
	summary := run.Wait()
	report.Text(os.Stdout, summary, textStyle())
	fmt.Printf("\n  saved in %[1]s\n  for charts: capload report %[1]s\n", human.Text(run.Folder()))
	return exitFor(summary.Verdict)
}

// watch shows the run until it is over. The display comes second in
// everything: the run ends and is saved even if the terminal is frozen.
func (f *loadFlags) watch(run *traffic.Handle, signals <-chan os.Signal) {
	terminal, hungUp := context.WithCancel(context.Background())
	defer hungUp()
	go func() {
		obey(run, signals, hungUp)
		signal.Reset(os.Interrupt, syscall.SIGTERM) // only a frozen terminal is left to wait for
	}()
	if !f.noTUI && isTerminal(os.Stdout) {
		err := tui.Show(terminal, run, tui.Options{ASCII: asciiOnly(), NoColour: noColour()})
		select {
		case <-run.Done():
			return
		default:
			say("no dashboard (%v); the run goes on", err)
		}
	}
	tui.Progress(os.Stderr, run)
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
