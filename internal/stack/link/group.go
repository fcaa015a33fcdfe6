// Package link keeps M3UA associations up, over SCTP or TCP.
//
// Each association has a goroutine that connects and runs its timers, one that
// reads unless a Poller does, and one that writes what the socket would not
// take at once:
//
//	Send ──► socket, or the bounded queue ──► flush ──► socket
//	socket ──► read ──► DATA, in batches ──► Receiver
//	                └─► management ──► asp
package link

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/m3ua"
)

// MaxAssociations bounds a Group. A listener closes connections beyond it.
const MaxAssociations = 256

const (
	firstBackOff = 100 * time.Millisecond
	maxBackOff   = 3 * time.Second
	latecomers   = time.Second // how long WaitActive waits for the rest
)

// Direction says which way a message went.
type Direction uint8

// The directions.
const (
	Sent Direction = iota
	Received
)

// Receiver takes a batch of DATA messages, read at the given time. They are
// valid only during the call. While it runs, its association is not read.
type Receiver func(at clock.Time, batch []Delivery)

// EventKind sorts events.
type EventKind uint8

// The kinds of Event.
const (
	Info EventKind = iota
	Warning
	Lost     // the association stopped being active
	Restored // it became active
)

// Event is something that happened to an association.
type Event struct {
	At          clock.Time
	Association int
	Name        string
	Kind        EventKind
	Text        string
}

// Config describes a Group.
type Config struct {
	Targets   []Address
	PerTarget int      // associations to each target
	Local     *Address // of the first association; a fixed port counts up for the others
	Listen    *Address // accept associations as well, or instead
	ASP       ASPConfig
	SCTP      SCTPConfig
	Poller    *Poller // if not nil, it reads the associations

	// NewReceiver is called for each connection. The others may be nil. All
	// are called from many goroutines, and must not call back into the Group.
	NewReceiver func(*Association) Receiver
	Log         func(Event)
	Tap         func(association int, d Direction, at clock.Time, m m3ua.Message)
	// Indicate takes each DAVA, DRST and DUPU that is about our network.
	Indicate func(at clock.Time, m m3ua.Message)
	// Tick is called ten times a second for each association that carries traffic.
	Tick func(now clock.Time, a *Association)
}

// Group is the associations of one node.
type Group struct {
	// mu guards the management of all associations, since one ASP can override
	// another. DATA never takes it.
	mu sync.Mutex

	config    Config
	all       []*Association
	inUse     atomic.Int32 // how many of all have been dialled or accepted
	listener  listener
	sockets   sockets
	changed   clock.Signal
	abandoned atomic.Bool
	stop      context.CancelFunc
	running   sync.WaitGroup
}

// NewGroup prepares the associations, and binds the listener if there is one.
// Nothing is connected or accepted before Start.
func NewGroup(config Config) (*Group, error) {
	g := &Group{config: config, changed: clock.NewSignal(), stop: func() {}}
	g.sockets.sctp, g.sockets.polled = config.SCTP, config.Poller != nil
	if slices.ContainsFunc(config.Targets, func(a Address) bool { return a.Transport == SCTP }) && !HaveSCTP() {
		return nil, ErrNoSCTP
	}
	for range config.PerTarget {
		for i, target := range config.Targets {
			g.add(i, target.URL())
		}
	}
	g.inUse.Store(int32(len(g.all)))
	if config.Listen == nil {
		return g, nil
	}
	for len(g.all) < MaxAssociations {
		g.add(0, "")
	}
	var err error
	g.listener, err = g.sockets.listen(*config.Listen)
	return g, err
}

func (g *Group) add(target int, name string) {
	a := &Association{Index: len(g.all), target: target, group: g, name: name}
	a.sender.queued = clock.NewSignal()
	a.scope.Store(new(m3ua.Scope))
	a.routes.Store(new(PointCodes))
	a.asp.lost = noAnswer
	g.all = append(g.all, a)
}

// Start connects, and keeps reconnecting until Close.
func (g *Group) Start() {
	var ctx context.Context
	ctx, g.stop = context.WithCancel(context.Background())
	dialled := g.Associations()
	for _, a := range dialled {
		g.running.Go(func() { g.keepConnected(ctx, a) })
	}
	if g.listener != nil {
		g.running.Go(func() { g.accept(ctx, g.all[len(dialled):]) })
	}
}

// Associations returns those dialled or accepted so far, by index.
func (g *Group) Associations() []*Association { return g.all[:g.inUse.Load()] }

// Listening returns the listener's address, with the port it was given.
func (g *Group) Listening() Address {
	a := *g.config.Listen
	a.Port = g.listener.port()
	return a
}

// Status describes each association.
func (g *Group) Status() (all []Status) {
	for _, a := range g.Associations() {
		all = append(all, a.status())
	}
	return all
}

// SystemCalls returns how many reads and writes the sockets have made.
func (g *Group) SystemCalls() (reads, writes uint64) {
	return g.sockets.calls.reads.Load(), g.sockets.calls.writes.Load()
}

// WaitActive waits until one association is active, and then briefly for the
// others. If ctx ends with none, the error says what stopped each.
func (g *Group) WaitActive(ctx context.Context) error {
	var grace <-chan time.Time
	for timeUp := false; ; {
		active := 0
		for _, a := range g.Associations() {
			if a.State() == Active {
				active++
			}
		}
		switch {
		case active == 0 && timeUp:
			return g.diagnosis()
		case active > 0 && (timeUp || active == len(g.Associations())):
			return nil
		case active > 0 && grace == nil:
			grace = time.After(latecomers)
		}
		select {
		case <-g.changed:
		case <-ctx.Done():
			timeUp = true
		case <-grace:
			return nil
		}
	}
}

func (g *Group) diagnosis() error {
	var lines []string
	for _, s := range g.Status() {
		lines = append(lines, s.Name+": "+s.Problem)
	}
	if len(lines) == 0 {
		return fmt.Errorf("nothing connected to %s", g.Listening())
	}
	slices.Sort(lines)
	return errors.New(strings.Join(slices.Compact(lines), "\n"))
}

// Close takes the associations down in order, waiting a second at most.
func (g *Group) Close() {
	g.stop()
	if g.listener != nil {
		g.listener.close()
	}
	g.running.Wait()
}

// Abandon makes Close drop the connections without waiting for the peer.
func (g *Group) Abandon() { g.abandoned.Store(true) }
