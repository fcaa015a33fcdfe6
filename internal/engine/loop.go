package engine

import (
	"runtime"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/link"
)

// Waking a thread costs many times as much as a call, so a worker wakes for its
// calls, and has its timers and its input share those wake-ups where they can.
const (
	// unattended is the longest sleep that input does not interrupt.
	unattended = 300 * time.Microsecond
	// timerSlack is how long a timer may wait for the next call.
	timerSlack = 100 * time.Microsecond
	// Steps begin minStep apart, and stepPerRate more for each call a second, up to unattended.
	minStep     = 40 * time.Microsecond
	stepPerRate = 2 * time.Nanosecond
	rateWindow  = 10 * time.Millisecond
	// longestTurn is how long a worker that is behind goes on before it lets other
	// goroutines run. Each time it does, it may be moved to another thread.
	longestTurn = 2 * time.Millisecond
	// maxReads bounds the rounds of reading before one step.
	maxReads = 32
)

// loop runs a worker in real time.
type loop struct {
	worker  *worker
	alarm   *clock.Alarm
	alarmAt clock.Time
	poller  *link.Poller // nil if the associations have goroutines to read them
	naps    bool         // it reads them itself, and other goroutines have a processor beside its own

	spacing     time.Duration // between steps
	windowStart clock.Time
	offered     uint64 // the worker's count at that time
}

// run steps until the worker is done or stop is closed.
func (l *loop) run(stop <-chan struct{}) {
	w := l.worker
	l.alarm.Run(func() bool {
		select {
		case <-stop:
			w.mu.Lock()
			defer w.mu.Unlock()
			w.quit(w.read())
			return false
		default:
			return l.turn()
		}
	})
	w.inbox.close()
}

// step returns when the next should be.
func (l *loop) step() (next clock.Time, done bool) {
	w := l.worker
	// Reading comes before the step takes the time, so that the step knows of any pause that held it up.
	unread := l.read()
	w.mu.Lock()
	defer w.mu.Unlock()
	next = l.wakeTime(w.step(w.read()))
	if unread {
		next = w.now
	}
	return next, w.done()
}

// turn steps until the worker has caught up, and sets the alarm.
func (l *loop) turn() (again bool) {
	w := l.worker
	next, done := l.step()
	began, now := w.now, w.read()
	for !done && (next <= now || l.mayNap(next.Sub(now))) && now.Sub(began) < longestTurn {
		if next > now {
			l.poller.Mute()
			l.alarm.Nap(next)
		}
		next, done = l.step()
		now = w.read()
	}
	if next <= now {
		l.alarm.Raise()
		return !done
	}
	if next < l.alarmAt || l.alarmAt <= now {
		l.alarmAt = min(next, now.Add(time.Hour))
		l.alarm.Set(l.alarmAt)
	}
	l.attend(l.alarmAt.Sub(now) > unattended || w.plan.Window > 0)
	return !done
}

// mayNap reports whether a wait is one that the worker sleeps through on its own thread.
func (l *loop) mayNap(wait time.Duration) bool {
	return l.naps && wait <= unattended && l.worker.plan.Window == 0
}

// read fills the inbox, and reports whether input may be left.
func (l *loop) read() (unread bool) {
	if l.poller == nil {
		return false
	}
	for range maxReads {
		unread = l.poller.Read()
		if !unread || l.worker.inbox.halfFull() {
			break
		}
	}
	return unread
}

// wakeTime puts the next step off, by a little, to give it more to do.
func (l *loop) wakeTime(next clock.Time) clock.Time {
	w := l.worker
	if passed := w.now.Sub(l.windowStart); passed >= rateWindow {
		rate := float64(w.offered-l.offered) / passed.Seconds()
		l.spacing = min(minStep+time.Duration(rate)*stepPerRate, unattended)
		l.windowStart, l.offered = w.now, w.offered
	}
	if next <= w.now {
		return next
	}
	if w.nextCall.Sub(next) <= timerSlack {
		next = max(next, w.nextCall)
	}
	return max(next, w.now.Add(l.spacing))
}

// attend says whether input is to end the coming sleep.
func (l *loop) attend(to bool) {
	switch {
	case l.poller == nil:
		if waiting := l.worker.inbox.mute(!to); waiting && to {
			l.alarm.Raise()
		}
	case to:
		l.poller.Listen()
	default:
		l.poller.Mute()
	}
}

// readUntil keeps the associations read once the worker has stopped, so that
// they stay up, and then go down in order.
func (l *loop) readUntil(closed <-chan struct{}) {
	if l.poller == nil {
		return
	}
	l.alarm.Run(func() bool {
		select {
		case <-closed:
			return false
		default:
			l.poller.Read()
			l.poller.Listen()
			return true
		}
	})
}

// newLoops gives each worker its loop. A single worker reads the associations
// itself. Several share them all, so there a goroutine reads each and sorts.
func newLoops(workers []*worker) (loops []*loop, err error) {
	for _, w := range workers {
		l := &loop{worker: w}
		l.alarm, err = clock.NewAlarm()
		if err != nil {
			return loops, err
		}
		w.wake, loops = l.alarm, append(loops, l)
	}
	if len(loops) == 1 {
		l := loops[0]
		l.poller, err = link.NewPoller(l.alarm)
		l.worker.inbox.own, l.naps = l.poller != nil, l.poller != nil && runtime.GOMAXPROCS(0) > 1
	}
	return loops, err
}

func (l *loop) close() {
	l.alarm.Close()
	if l.poller != nil {
		l.poller.Close()
	}
}
