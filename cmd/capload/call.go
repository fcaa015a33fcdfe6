package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/stats"
)

// caller places one call. It watches the links too closely for the traffic package.
type caller struct {
	session.Config
	out, pcap string
}

func callCommand() *cobra.Command {
	var c caller
	var callType string
	var probing bool
	cmd := &cobra.Command{
		Use:   "call [PROFILE]",
		Short: "Send one call, and draw it as a ladder",
		Long:  "Send one call, and draw it as a ladder. If it fails, say at which layer, and what to check.",
		Example: `  capload call --target sctp://192.0.2.1:2905 --opc 2-100-1 --dpc 2-100-5 --rc 101 --scp-gt 99900000001
  capload call --target sctp://192.0.2.1:2905 --ss7 ansi --opc 245-16-1 --dpc 245-16-5
  capload call --target tcp://127.0.0.1:2905 --cap 4 --outcome busy --pcap call.pcap
  capload call --target tcp://127.0.0.1:2905 --probe`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeProfile,
	}
	o := addOverrides(cmd, networkSettings, callSettings, siteSettings).withSet(cmd)
	cmd.Flags().StringVar(&callType, "type", "", "the `NAME` of the profile's call type (default: the first)")
	cmd.Flags().BoolVar(&probing, "probe", false, "if the SCP is not reached, try the other usual address forms, one call each, and print the flags that work")
	cmd.Flags().StringVar(&c.pcap, "pcap", "", "write the messages to `FILE`, for Wireshark")
	cmd.Flags().StringVar(&c.out, "out", "", "also write a run folder to `DIR`")
	cmd.Flags().Bool("no-tui", false, "has no effect")
	_ = cmd.Flags().MarkHidden("no-tui") // it exists; a script may pass run's flags
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		open := func() (*profile.Document, error) { return o.openOneCall(args, callType) }
		d, err := open()
		if err == nil {
			c.Profile, err = d.Check(engine.Whole)
		}
		if err != nil {
			return err
		}
		signals, seen := catchSignals(), &report.Evidence{CanProbe: !probing}
		err = c.call(signals, seen)
		if probing && seen.Unreached() {
			p := prober{open: open, signals: signals, patient: o.given("tssf")}
			p.run(d)
		}
		return err
	}
	return cmd
}

func (o *overrides) openOneCall(args []string, callType string) (*profile.Document, error) {
	d, err := o.open(args)
	if err == nil {
		err = d.KeepOneCall(callType)
	}
	if err == nil && !o.given("drain") && (o.given("hold") || o.given("ring")) { // let the call last as long as was asked
		call := chosenCall(d)
		d.Load.Drain += call.Ring.Mean() + call.Hold.Mean()
	}
	return d, err
}

// chosenCall is the type that KeepOneCall kept.
func chosenCall(d *profile.Document) *profile.Call {
	return &d.Calls[slices.IndexFunc(d.Calls, func(c profile.Call) bool { return c.Weight > 0 })]
}

func (c *caller) call(signals <-chan os.Signal, seen *report.Evidence) (err error) {
	defer c.Close()
	if !c.Profile.Document.HasTarget() {
		return profile.ErrNoTarget
	}
	if c.out != "" {
		if c.Folder, err = runfolder.Reserve(c.out, ""); err != nil {
			return fmt.Errorf("--out: %w", err)
		}
	}
	warn(c.Profile.Warnings...)
	ladder := newLiveLadder(c.Profile.Document.Network.Variant())
	c.Defer(ladder.close)
	ladder.note("connecting to " + strings.Join(c.Profile.Document.TargetNames(), " "))
	summary, events, err := c.place(signals, seen, engine.Options{Tap: ladder.tap, Log: ladder.event})
	if err != nil {
		return err
	}
	return judgeCall(summary, events, seen)
}

// place connects, makes the call and disconnects.
func (c *caller) place(signals <-chan os.Signal, seen *report.Evidence, options engine.Options) (*stats.Summary, []measure.Event, error) {
	defer c.Close()
	seen.RouteBy, seen.SS7 = chosenCall(c.Profile.Document).RouteBy, c.Profile.Document.Network.Variant()
	options.Tap = engine.Taps(options.Tap, func(_ int, d link.Direction, _ clock.Time, m m3ua.Message) { seen.Message(d == link.Received, m) })
	log := options.Log
	options.Log = func(e link.Event) {
		if e.Kind == link.Lost {
			seen.Lost(e.Text)
		}
		if log != nil {
			log(e)
		}
	}
	err := untilSignal(signals, func(ctx context.Context) error { return c.Connect(ctx, c.pcap, options, say) })
	if err != nil {
		return nil, nil, err
	}
	s, err := session.New(&c.Config)
	if err != nil {
		return nil, nil, err
	}
	var watching sync.WaitGroup
	watching.Go(func() { seen.Interrupted = obey(s, signals, func() {}) })
	summary := s.Run()
	watching.Wait()
	return summary, s.Snapshot().Events, nil
}

func judgeCall(s *stats.Summary, events []measure.Event, seen *report.Evidence) error {
	fmt.Println()
	for _, e := range events {
		if e.Kind == measure.Warning {
			fmt.Println("warning:", e.Line())
		}
	}
	failures, style := s.Failures, textStyle()
	if s.SCPInitiated != nil {
		failures = slices.Concat(failures, s.SCPInitiated.Failures)
	}
	switch {
	case len(failures) > 0:
		f := failures[0]
		fmt.Printf("%s  %s: %s\n", style.Verdict(stats.Fail), f.Cause, human.Text(f.Detail))
		for line := range strings.SplitSeq(seen.Advice(f), "\n") {
			fmt.Println(human.Text(line))
		}
		return exitFor(stats.Fail)
	case s.Calls.Completed == 0:
		return &exitError{exitInvalid, errors.New("the call was cut short")}
	}
	l := report.Opening(s.Latency)
	fmt.Printf("%s  %s; the SCP's first instruction took %s\n", style.Verdict(stats.Pass), strings.TrimSuffix(report.Outcomes(&s.Group), " 100%"), report.MsOrDash(l.Count, l.MaxMs))
	return nil
}
