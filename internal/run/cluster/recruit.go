package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
)

// Job is what to run, and on how many agents.
type Job struct {
	Profile *profile.Checked
	Agents  int
	Idle    bool // they offer nothing until steered
}

// prepareTimeout allows for a large subscriber file and a slow link.
const prepareTimeout = 2 * time.Minute

// Recruit finds the agents, measures their clocks and has them bring up their links.
// It replaces the job's document with one that has the settings that they really use.
func Recruit(ctx context.Context, conn *Conn, job Job, patience time.Duration) (*Controller, error) {
	found, err := discover(ctx, conn, job.Agents, patience)
	if err != nil {
		return nil, err
	}
	c := &Controller{conn: conn, run: rand.Text(), done: make(chan struct{}), closing: make(chan struct{})}
	request := prepare{build: thisBuild(), Run: c.run, Profile: job.Profile.Document.WithoutSite().Resolved(), Idle: job.Idle}
	if table := job.Profile.Plan.SSF.Subscribers.Table; table != nil {
		request.Rows, request.Digest = table.Rows(), table.Digest()
	}
	problems := make([]error, len(found))
	var preparing sync.WaitGroup
	for i, h := range found {
		m, own := c.newMember(h, engine.Shard{Index: i + 1, Count: len(found)}), request
		own.Shard = m.shard
		preparing.Go(func() {
			if err := c.prepare(ctx, m, own); err != nil {
				problems[i] = fmt.Errorf("agent %s: %w", m.Name, err)
			} else {
				c.couriers.Go(func() { c.deliver(m) })
			}
		})
	}
	preparing.Wait()
	if err := errors.Join(problems...); err != nil {
		c.Close()
		return nil, err
	}
	var sites []profile.Site
	for _, m := range c.members {
		sites = append(sites, profile.Site{Agent: m.Name, Profile: m.profile})
	}
	job.Profile.Document, c.Warnings, c.notes = job.Profile.Document.AsRunBy(sites)
	for _, m := range c.members {
		if m.idleFile {
			c.Warnings = append(c.Warnings, fmt.Sprintf("agent %s has a subscriber file, but this run uses none; to use it, give the controller --subscribers too", m.Name))
		}
	}
	return c, nil
}

var agentID = regexp.MustCompile(`^\w{1,64}$`)

func discover(ctx context.Context, conn *Conn, want int, patience time.Duration) (found []hello, err error) {
	inbox := conn.NewInbox()
	replies, err := conn.SubscribeSync(inbox)
	if err != nil {
		return nil, err
	}
	defer func() { _ = replies.Unsubscribe() }() // the connection may be gone
	var unfit []hello
	for start := time.Now(); len(found) < want; {
		switch waited := time.Since(start); {
		case len(unfit) > 0 && (waited > patience || waited > grace && len(found)+len(unfit) >= want):
			return nil, refuse(unfit)
		case waited > patience || ctx.Err() != nil:
			return nil, fmt.Errorf("only %d of %s answered in %v; start more with `capload agent --nats URL --target URL`", len(found), human.Plural(want, "agent"), patience)
		}
		_ = conn.PublishRequest(helloSubject, inbox, encode(thisBuild())) // tried again
		for round := time.Now().Add(retryEvery); time.Now().Before(round) && len(found) < want; {
			reply, err := replies.NextMsg(retryEvery)
			if err != nil {
				time.Sleep(time.Until(round)) // "no responders" comes at once
				break
			}
			h, err := decode[hello](reply.Data)
			if err != nil || !agentID.MatchString(h.ID) || slices.ContainsFunc(slices.Concat(found, unfit), func(f hello) bool { return f.ID == h.ID }) {
				continue
			}
			h.Name = human.Text(h.Name[:min(len(h.Name), 40)])
			if h.Protocol == protocol {
				found = append(found, h)
			} else if len(unfit) < engine.MaxShards {
				unfit = append(unfit, h)
			}
		}
	}
	slices.SortFunc(found, func(a, b hello) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return found, nil
}

func ask[Reply, Request any](ctx context.Context, c *Controller, m *member, verb string, request Request, timeout time.Duration) (reply Reply, err error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	message, err := c.conn.RequestWithContext(ctx, subject(m.ID, verb), encode(request))
	if err != nil {
		return reply, err
	}
	return decode[Reply](message.Data)
}

func (c *Controller) prepare(ctx context.Context, m *member, request prepare) error {
	// The quickest of a few round trips bounds the offset best, as in NTP.
	const probes = 8
	for quickest, i := time.Hour, 0; i < probes; i++ {
		sent := time.Now()
		reply, err := ask[clockReply](ctx, c, m, "clock", struct{}{}, silence)
		if err != nil {
			return err
		}
		if trip := time.Since(sent); trip < quickest {
			quickest, m.offset = trip, reply.Now.Sub(sent.Add(trip/2))
		}
	}
	reply, err := ask[prepared](ctx, c, m, "prepare", request, prepareTimeout)
	m.workers, m.idleFile = reply.Workers, reply.IdleFile
	switch {
	case err != nil:
		return err
	case reply.NoLink:
		return errors.New(reply.Refusal)
	case reply.Refusal != "":
		return fmt.Errorf("%w: %s", ErrSettings, reply.Refusal)
	}
	m.profile, err = profile.Read("its profile", strings.NewReader(reply.Profile))
	if err == nil {
		err = m.profile.Faults()
	}
	if err != nil {
		return fmt.Errorf("%w: it runs capload %s, whose settings this one cannot read: %w", ErrSettings, human.Excerpt(m.Version), err)
	}
	return nil
}
