// Package tui shows a run in a terminal. It reads snapshots and sends orders, and
// the run never waits for it: a frozen terminal freezes only the picture.
package tui

import (
	"context"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/traffic"
)

// Options says what the terminal can do.
type Options struct {
	ASCII, NoColour bool
	// Screen, if it is set, stands in for the terminal. Show initialises it.
	Screen tcell.Screen
}

// Show has the dashboard take the terminal over, until the run is over or ctx ends.
// Its keys steer the run. It is an error if there is no terminal; the run goes on.
func Show(ctx context.Context, run *traffic.Handle, o Options) error {
	if o.Screen == nil {
		terminal, err := tcell.NewScreen()
		if err != nil {
			return err
		}
		o.Screen = terminal
	}
	d, err := newDashboard((*session.Handle)(run).Session(), o.Screen, o)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go func() {
		select {
		case <-run.Done():
			stop()
		case <-ctx.Done():
		}
	}()
	return d.show(ctx.Done())
}
