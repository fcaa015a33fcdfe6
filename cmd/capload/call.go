package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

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
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/stats"
)

func callCommand() *cobra.Command {
	var c conductor
	var callType string
	cmd := &cobra.Command{
		Use:   "call [PROFILE]",
		Short: "Send one call, and draw it as a ladder",
		Long:  "Send one call, and draw it as a ladder. If it fails, say at which layer, and what to check.",
		Example: `  capload call --target sctp://192.0.2.1:2905 --opc 2-100-1 --dpc 2-100-5 --rc 101 --scp-gt 99900000001
  capload call --target tcp://127.0.0.1:2905 --cap 4 --outcome busy --pcap call.pcap`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeProfile,
	}
	o := addOverrides(cmd, networkSettings, callSettings, siteSettings).withSet(cmd)
	cmd.Flags().StringVar(&callType, "type", "", "the `NAME` of the profile's call type (default: the first)")
	cmd.Flags().StringVar(&c.pcap, "pcap", "", "write the messages to `FILE`, for Wireshark")
	cmd.Flags().StringVar(&c.out, "out", "", "also write a run folder to `DIR`")
	cmd.Flags().BoolVar(&c.noTUI, "no-tui", false, "has no effect")
	_ = cmd.Flags().MarkHidden("no-tui") // it exists; a script may pass run's flags
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		d, err := o.open(args)
		if err == nil {
			err = d.KeepOneCall(callType)
		}
		if err == nil {
			if !o.given("drain") && (o.given("hold") || o.given("ring")) { // let the call last as long as was asked
				d.Load.Drain += d.Calls[0].Ring.Mean() + d.Calls[0].Hold.Mean()
			}
			c.Profile, err = d.Check(engine.Whole)
		}
		if err != nil {
			return err
		}
		return c.call()
	}
	return cmd
}

func (c *conductor) call() (err error) {
	defer c.finish()
	if !c.Profile.Document.HasTarget() {
		return profile.ErrNoTarget
	}
	if c.out != "" {
		if c.Folder, err = runfolder.Reserve(c.out, ""); err != nil {
			return fmt.Errorf("--out: %w", err)
		}
	}
	warn(c.Profile.Warnings...)
	ladder, signals := newLiveLadder(), catchSignals()
	c.cleanUp = append(c.cleanUp, ladder.close)
	ladder.note("connecting to " + strings.Join(c.Profile.Document.TargetNames(), " "))
	err = untilSignal(signals, func(ctx context.Context) (err error) {
		c.Source, err = connectLocal(ctx, c.Profile.Plan, c.pcap, ladder.tap, &c.cleanUp)
		return err
	})
	if err != nil {
		return err
	}
	s, err := session.New(c.Config)
	if err != nil {
		return err
	}
	go obey(s, signals, nil)
	summary := s.Run()
	c.finish()
	return judgeCall(summary, s.Snapshot().Events)
}

func judgeCall(s *stats.Summary, events []measure.Event) error {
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
		fmt.Printf("%s  %s: %s\n%s\n", style.Verdict(stats.Fail), f.Cause, human.Text(f.Detail), human.Text(report.Advice(f)))
		return exitFor(stats.Fail)
	case s.Calls.Completed == 0:
		return &exitError{exitInvalid, errors.New("the call was cut short")}
	}
	l := report.Opening(s.Latency)
	fmt.Printf("%s  %s; the SCP's first instruction took %s\n", style.Verdict(stats.Pass), strings.TrimSuffix(report.Outcomes(&s.Group), " 100%"), report.MsOrDash(l.Count, l.MaxMs))
	return nil
}

// maxLadderBacklog bounds the messages that wait to be drawn.
const maxLadderBacklog = 1024

// liveLadder draws messages as they pass, on a goroutine of its own.
type liveLadder struct {
	trace.Ladder
	start clock.Time
	draws chan func() []trace.Line
	done  chan struct{}
}

func newLiveLadder() *liveLadder {
	l := &liveLadder{
		Ladder: trace.Ladder{Width: terminalWidth(), ASCII: asciiOnly()}, start: clock.Now(),
		draws: make(chan func() []trace.Line, maxLadderBacklog), done: make(chan struct{}),
	}
	l.draws <- func() []trace.Line { return []trace.Line{l.Heading()} }
	go func() {
		defer close(l.done)
		for draw := range l.draws {
			report.Ladder(os.Stdout, draw(), textStyle())
		}
	}()
	return l
}

func (l *liveLadder) note(text string) {
	l.draws <- func() []trace.Line { return []trace.Line{l.Note(time.Duration(0), text)} }
}

func (l *liveLadder) tap(_ int, d link.Direction, at clock.Time, m m3ua.Message) {
	m = bytes.Clone(m)
	select {
	case l.draws <- func() []trace.Line { return l.Add(at.Sub(l.start), d == link.Received, m) }:
	default:
	}
}

func (l *liveLadder) close() {
	close(l.draws)
	<-l.done
}
