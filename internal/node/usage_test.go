package node_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

// recorded ends the call, and checks its record.
func (r *rig) recorded(want string) {
	r.t.Helper()
	r.wait(time.Hour)
	testkit.Equal(r.t, "records", len(r.records), 1)
	c := r.records[0]
	testkit.Equal(r.t, "the record", fmt.Sprintf("answered %v, ended %v: used %v, granted %v, reported %v",
		c.Answered.Sub(c.Due).Round(camel.Tenth), c.Ended.Sub(c.Due).Round(camel.Tenth), c.Used.Time.Round(camel.Tenth), c.Granted.Time, c.Reported.Time), want)
}

func TestAFollowOnCallAddsItsTimeAndNotItsRinging(t *testing.T) {
	r := newRig(t, "ring: 2s, hold: 3s, hang_up: called")
	scp := r.call()
	scp.send(arm(on(camel.ODisconnect, ask, 2)), grant(time.Minute), goOn)
	r.wait(6 * time.Second)
	scp.send(grant(time.Minute), connect("2"))
	r.recorded("answered 2s, ended 11s: used 6s, granted 2m0s, reported 6s")
}

func TestReportsAcrossATariffSwitchAddUp(t *testing.T) {
	r := newRig(t, "ring: 2s, hold: 25s")
	scp := r.call()
	scp.send(grant(10*time.Second, func(c *camel.TimeDurationCharging) { c.TariffSwitchInterval = ber.Some[int32](6) }), goOn)
	r.wait(12 * time.Second)
	scp.send(grant(time.Minute))
	r.recorded("answered 2s, ended 27s: used 25s, granted 1m10s, reported 25s")
}

func TestWhatWasUsedDoesNotDependOnWhatWasReported(t *testing.T) {
	r := newRig(t, "ring: 2s, hold: 25s")
	scp := r.call()
	scp.send(grant(10*time.Second), goOn)
	r.wait(12 * time.Second)
	scp.send(op(camel.Cancel, &camel.CancelArg{AllRequests: true}))
	r.recorded("answered 2s, ended 27s: used 25s, granted 10s, reported 10s")
}

func TestAnAnnouncementIsUsedTimeOnlyIfItIsCharged(t *testing.T) {
	for want, first := range map[string][]part{
		"answered 0s, ended 10s: used 8s, granted 2m0s, reported 8s": {grant(time.Minute), toResource, announce(1)},
		"answered 5s, ended 10s: used 5s, granted 1m0s, reported 5s": {toResource, announce(1)},
	} {
		r := newRig(t, "announcement: 3s, ring: 2s, hold: 5s")
		scp := r.call()
		scp.send(first...)
		r.wait(3 * time.Second)
		scp.send(offResource, grant(time.Minute), connect("1"))
		r.recorded(want)
	}
}
