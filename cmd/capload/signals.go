package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
)

// catchSignals also keeps a closed pipe or a lost terminal from ending the process.
func catchSignals() <-chan os.Signal {
	signals := make(chan os.Signal, 8)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	signal.Ignore(syscall.SIGPIPE)
	return signals
}

// untilSignal runs f with a context that the user can end until f returns. After that it lasts.
func untilSignal(signals <-chan os.Signal, f func(context.Context) error) error {
	ctx, cancel := context.WithCancel(context.Background())
	_ = cancel // ending it later would drain the run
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

// stoppable is a run.
type stoppable interface {
	Drain()
	Quit()
	Done() <-chan struct{}
}

// obey drains on the first signal to stop, and quits on the second. It reports whether there was one.
func obey(s stoppable, signals <-chan os.Signal, hungUp func()) (stopped bool) {
	for {
		select {
		case <-s.Done():
			return stopped
		case sig := <-signals:
			switch {
			case sig == syscall.SIGHUP:
				hungUp()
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
