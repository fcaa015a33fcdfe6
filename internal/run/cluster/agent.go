package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/records"
	"github.com/capload/capload/internal/run/capacity"
	"github.com/capload/capload/internal/run/measure"
)

// Agent runs shards for whoever reaches it over NATS. That party chooses the
// calls, but never where they go, and never a file.
type Agent struct {
	Name      string
	Site      *profile.Document // its network section, subscriber file and workers are the ones used
	OwnTitles bool              // and its gsmSSFs' global titles
	Records   *records.File     // may be nil; every run adds to it
	Log       func(string, ...any)

	id       string
	stranger stranger
	job      *job
}

// job is the shard in hand.
type job struct {
	run      string
	engine   *engine.Engine
	records  *records.Writer // may be nil
	done     <-chan struct{} // the engine has stopped, and the records are written
	switches []measure.SwitchCounts
	heard    time.Time
	started  bool
	obeyed   uint64
	reported uint64
	report   []byte
	stopped  bool
	orphaned bool
	over     bool // the last report has been made
}

// maxRequests bounds those that wait. NATS drops any more.
const maxRequests = 64

// Serve works until drain ends and the calls in hand are over, or quit ends, or
// the controller is lost.
func (a *Agent) Serve(drain, quit context.Context, conn *Conn) error {
	a.id = rand.Text()
	requests := make(chan *nats.Msg, maxRequests)
	for _, s := range []string{helloSubject, subject(a.id, "*")} {
		if _, err := conn.ChanSubscribe(s, requests); err != nil {
			return err
		}
	}
	defer a.release()
	a.Log("agent %s is waiting for work; its calls go to %s", a.Name, strings.Join(a.Site.TargetNames(), " "))
	ticker := time.NewTicker(100 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case request := <-requests:
			a.answer(drain, conn, request)
		case <-quit.Done():
			return nil
		case <-ticker.C:
		}
		if done, err := a.supervise(drain.Err() != nil, conn); done {
			return err
		}
	}
}

func (a *Agent) supervise(stopping bool, conn *Conn) (done bool, err error) {
	j := a.job
	if j == nil {
		select {
		case <-conn.closed:
			return true, fmt.Errorf("NATS closed the connection: %w", conn.LastError())
		default:
			return stopping, nil
		}
	}
	silent := time.Since(j.heard) > silence
	switch {
	case !j.started && (silent || stopping), j.over && silent:
		a.release()
	case silent && !j.orphaned:
		a.Log("lost the controller; draining")
		j.orphaned = true
		j.engine.Steer(0, nil)
	case stopping && !j.stopped:
		a.Log("draining")
		j.stopped = true
		j.engine.Steer(0, nil)
	case j.orphaned && j.finished():
		return true, ErrControllerLost
	}
	return false, nil
}

func (j *job) finished() bool {
	select {
	case <-j.done:
		return true
	default:
		return false
	}
}

func (a *Agent) release() {
	if a.job != nil {
		a.job.engine.Close()
		<-a.job.done
		a.job = nil
		a.Log("the run is over")
	}
}

// answer ignores a request that it cannot read, or that is for another run.
func (a *Agent) answer(ctx context.Context, conn *Conn, request *nats.Msg) {
	var reply []byte
	switch request.Subject[strings.LastIndexByte(request.Subject, '.')+1:] {
	case "hello":
		if a.job == nil {
			reply = encode(a.hello(request, time.Now()))
		}
	case "clock":
		reply = encode(clockReply{time.Now()})
	case "prepare":
		if p, err := decode[prepare](request.Data); err == nil {
			reply = encode(a.prepare(ctx, &p))
		}
	case "poll":
		if p, err := decode[poll](request.Data); err == nil && a.job != nil && p.Run == a.job.run && !a.job.orphaned {
			reply = a.poll(&p, int(conn.MaxPayload()))
		}
	case "switches":
		if r, err := decode[switchesRequest](request.Data); err == nil && a.job != nil && r.Run == a.job.run {
			reply = a.job.page(r.From)
		}
	}
	if reply != nil {
		_ = request.Respond(reply) // the controller asks again
	}
}

func (a *Agent) prepare(ctx context.Context, p *prepare) prepared {
	if a.job != nil {
		return prepared{Refusal: "it is busy with another run", NoLink: true}
	}
	if p.Protocol != protocol {
		refusal := misfit("the controller", p.build, "the agent")
		a.Log("refused a run: %s", refusal)
		return prepared{Refusal: refusal}
	}
	checked, err := a.check(p)
	if err != nil {
		a.Log("refused a run: %v", err)
		return prepared{Refusal: err.Error()}
	}
	e, err := engine.New(checked.Plan, engine.Options{})
	if err == nil {
		err = e.Connect(ctx)
		if err != nil {
			e.Close()
		}
	}
	if err != nil {
		a.Log("no link came up: %v", err)
		return prepared{Refusal: "no link came up: " + err.Error(), NoLink: true}
	}
	a.Log("running shard %s of %s", p.Shard, human.Text(checked.Document.Name))
	a.job = &job{run: p.Run, engine: e, heard: time.Now(), switches: make([]measure.SwitchCounts, checked.Plan.SSF.Switches.Len())}
	a.job.keepRecords(a.Records)
	used := *checked.Document
	used.Subscribers.File = ""
	return prepared{Workers: checked.Plan.Workers, Profile: used.Resolved(), IdleFile: p.Rows == 0 && a.Site.Subscribers.File != ""}
}

// check puts the controller's profile on this site's links.
func (a *Agent) check(p *prepare) (*profile.Checked, error) {
	if _, err := engine.ParseShard(p.Shard.String()); err != nil {
		return nil, err
	}
	d, err := profile.Read("the controller's profile", strings.NewReader(p.Profile))
	if err != nil {
		return nil, err
	}
	d = d.WithoutSite()
	d.Network, d.Load.Workers = a.Site.Network, a.Site.Load.Workers
	if a.OwnTitles {
		d.SSFs.GT = a.Site.SSFs.GT
	}
	if p.Rows > 0 {
		d.Subscribers.File = a.Site.Subscribers.File
		if a.Site.Subscribers.Columns != (profile.Columns{}) {
			d.Subscribers.Columns = a.Site.Subscribers.Columns
		}
		if d.Subscribers.File == "" {
			return nil, errors.New("the run uses a subscriber file, and an agent reads only its own: start it with --subscribers and a copy")
		}
	}
	checked, err := d.Check(p.Shard)
	switch {
	case err != nil && p.Rows > 0: // the message could quote the file
		a.Log("%v", err)
		return nil, errors.New("the profile or the agent's subscriber file has mistakes; see the agent's log")
	case err != nil:
		return nil, err
	case p.Rows > 0 && checked.Plan.SSF.Subscribers.Table.Rows() != p.Rows:
		return nil, errors.New("its subscriber file differs from the controller's, in the number of rows; give it a copy")
	case p.Rows > 0 && checked.Plan.SSF.Subscribers.Table.Digest() != p.Digest:
		return nil, errors.New("its subscriber file differs from the controller's: as many rows, but other values or another order; give it a copy")
	case p.Idle:
		checked.Plan.Schedule = capacity.Idle()
	}
	return checked, nil
}

func (a *Agent) poll(p *poll, maxPayload int) []byte {
	j := a.job
	j.heard = time.Now()
	for i := range p.Orders {
		if o := &p.Orders[i]; o.Number == j.obeyed+1 {
			j.obeyed++
			if o.Release {
				a.release()
				return encode(polled{Obeyed: j.obeyed})
			}
			j.obey(o)
		}
	}
	switch {
	case p.Report == 0 || !j.started:
		return encode(polled{Obeyed: j.obeyed})
	case p.Report > j.reported:
		j.reported, j.over = p.Report, j.finished()
		reply := polled{j.obeyed, j.engine.Collect(), j.stopped, j.over}
		reply.Interval.Standing.Records = j.records.Counts()
		for j.report = encode(reply); len(j.report) > maxPayload && len(reply.Interval.Samples) > 0; j.report = encode(reply) {
			reply.Interval.Samples = reply.Interval.Samples[:len(reply.Interval.Samples)/2]
		}
	}
	return j.report
}

func (j *job) obey(o *order) {
	switch {
	case !o.Start.IsZero() && !j.started:
		j.started = true
		j.engine.Start(max(1, clock.At(o.Start)))
	case o.Quit:
		j.engine.Quit()
		<-j.done
	case o.Steer && j.started:
		for _, p := range o.Pieces {
			if !(min(p.From, p.To) >= 0 && max(p.From, p.To) <= schedule.MaxRate) {
				return
			}
		}
		j.engine.Steer(o.At, o.Pieces)
	}
}

func (j *job) page(from int) []byte {
	if from == 0 {
		j.engine.Switches(j.switches)
	}
	from = min(max(from, 0), len(j.switches))
	return encode(j.switches[from:min(from+switchPage, len(j.switches))])
}
