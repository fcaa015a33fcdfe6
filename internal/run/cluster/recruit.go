package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"regexp"
	"slices"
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
func Recruit(ctx context.Context, conn *Conn, job Job, patience time.Duration) (*Controller, error) {
	found, err := discover(ctx, conn, job.Agents, patience)
	if err != nil {
		return nil, err
	}
	c := &Controller{conn: conn, run: rand.Text(), done: make(chan struct{}), closing: make(chan struct{})}
	request := prepare{Run: c.run, Profile: job.Profile.Document.WithoutSite().Resolved(), Idle: job.Idle}
	if table := job.Profile.Plan.SSF.Subscribers.Table; table != nil {
		request.Rows = table.Rows()
	}
	problems := make([]error, len(found))
	var preparing sync.WaitGroup
	for i, h := range found {
		m, own := c.newMember(h, engine.Shard{Index: i + 1, Count: len(found)}), request
		own.Shard = m.shard
		preparing.Go(func() {
			if problems[i] = c.prepare(ctx, m, own); problems[i] != nil {
				problems[i] = fmt.Errorf("agent %s: %w", m.Name, problems[i])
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
	var otherVersion bool
	for end := time.Now().Add(patience); len(found) < want; {
		if time.Now().After(end) || ctx.Err() != nil {
			err = fmt.Errorf("only %d of %s answered in %v; start more with `capload agent --nats URL --target URL`", len(found), human.Plural(want, "agent"), patience)
			if otherVersion {
				err = fmt.Errorf("%w; some run a capload that does not fit this one", err)
			}
			return nil, err
		}
		_ = conn.PublishRequest(helloSubject, inbox, nil) // tried again
		for round := time.Now().Add(retryEvery); time.Now().Before(round) && len(found) < want; {
			reply, err := replies.NextMsg(retryEvery)
			if err != nil {
				time.Sleep(time.Until(round)) // "no responders" comes at once
				break
			}
			h, err := decode[hello](reply.Data)
			otherVersion = otherVersion || err == nil && h.Protocol != protocol
			if err == nil && h.Protocol == protocol && agentID.MatchString(h.ID) && !slices.ContainsFunc(found, func(f hello) bool { return f.ID == h.ID }) {
				h.Name = human.Text(h.Name[:min(len(h.Name), 40)])
				found = append(found, h)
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
	switch m.workers = reply.Workers; {
	case err != nil:
		return err
	case reply.NoLink:
		return errors.New(reply.Refusal)
	case reply.Refusal != "":
		return fmt.Errorf("%w: %s", ErrSettings, reply.Refusal)
	}
	return nil
}
