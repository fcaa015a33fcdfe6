package link

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// said returns what an ASP has to send, and its state.
func (a *asp) said() string {
	var titles []string
	for _, m := range a.out {
		titles = append(titles, m.String())
	}
	a.out = nil
	return a.standing().state.String() + ": " + strings.Join(titles, "; ")
}

func (a *asp) answerTo(m m3ua.Message) string {
	a.receive(1, m)
	return a.said()
}

func activeASP(t *testing.T) *asp {
	a := &asp{client: true, ASPConfig: ASPConfig{
		RoutingContext: ber.Some[uint32](101), Identifier: ber.Some[uint32](7), TrafficMode: m3ua.Override, Destination: ber.Some[m3ua.PointCode](2), Beat: 30 * time.Second,
	}}
	a.start(1)
	testkit.Equal(t, "start", a.said(), "connected: ASP Up (ASP id 7)")
	testkit.Equal(t, "up", a.answerTo(m3ua.New(m3ua.ASPUpAck)), "inactive: ASP Active (override, routing context 101)")
	testkit.Equal(t, "active", a.answerTo(m3ua.New(m3ua.ASPActiveAck)), "active: ")
	return a
}

func TestAnUnreachableDestinationIsAuditedUntilItIsBack(t *testing.T) {
	a, about := activeASP(t), func(k m3ua.Kind, pc uint32) m3ua.Message { return m3ua.New(k).WithUint(m3ua.TagAffectedPointCode, pc) }
	testkit.Equal(t, "another's", a.answerTo(about(m3ua.DUNA, 3)), "active: ")
	testkit.Equal(t, "congestion", a.answerTo(about(m3ua.SCON, 2)), "active: ")
	testkit.Equal(t, "ours", a.answerTo(about(m3ua.DUNA, 2)), "unreachable: ")
	a.tick(clock.Time(3*time.Second), 1)
	testkit.Equal(t, "later", a.said(), "unreachable: DAUD (point code 2, routing context 101)")
	testkit.Equal(t, "back", a.answerTo(about(m3ua.DAVA, 2)), "active: ")
}

func TestAnOverriddenASPStandsByUntilItIsNeeded(t *testing.T) {
	a, notify := activeASP(t), func(s m3ua.Status) m3ua.Message { return m3ua.New(m3ua.NTFY).WithUint(m3ua.TagStatus, uint32(s)) }
	testkit.Equal(t, "overridden", a.answerTo(notify(m3ua.AlternateASPActive)), "standby: ")
	testkit.Equal(t, "needed", a.answerTo(notify(m3ua.ASPending)), "inactive: ASP Active (override, routing context 101)")
}

func TestHeartbeatsAreAnsweredSentAndMissed(t *testing.T) {
	a := activeASP(t)
	testkit.Equal(t, "answer", a.answerTo(m3ua.New(m3ua.BEAT)), "active: BEAT Ack")
	testkit.Equal(t, "after one period", fmt.Sprint(a.tick(clock.Time(31*time.Second), 1), " ", a.said()), "true active: BEAT")
	testkit.Equal(t, "after three", a.tick(clock.Time(91*time.Second), 1), false)
}

func TestAnErrorIsNamedWithTheSettingToCheck(t *testing.T) {
	a := &asp{client: true}
	a.start(1)
	a.receive(1, m3ua.New(m3ua.ERR).WithUint(m3ua.TagErrorCode, uint32(m3ua.InvalidRoutingContext)))
	testkit.Contains(t, a.standing().problem, "Invalid Routing Context", "check --rc")
}

func FuzzASP(f *testing.F) {
	f.Add(true, slices.Concat[[]byte](m3ua.New(m3ua.ASPUpAck), m3ua.New(m3ua.ASPActiveAck), m3ua.New(m3ua.DAUD).WithUint(m3ua.TagAffectedPointCode, 1)))
	f.Fuzz(func(t *testing.T, client bool, messages []byte) {
		a := &asp{client: client}
		a.start(1)
		for m := range m3ua.All(messages) {
			a.out = nil
			a.receive(1, m)
			if m.Kind() == m3ua.ERR && len(a.out) > 0 {
				t.Fatalf("an ERR is answered with %v", a.out)
			}
		}
	})
}
