package cluster

import (
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
)

func TestAnOlderControllerThatLacksAgentsIsToldWhy(t *testing.T) {
	a := &Agent{Site: sim.Read(t, "seed: 1"), Log: t.Logf}
	older, start := &nats.Msg{Reply: "inbox"}, time.Now()
	testkit.Equal(t, "while others may answer", a.hello(older, start).Protocol, protocol)
	testkit.Equal(t, "once they have not", a.hello(older, start.Add(2*grace)).Protocol, 1)
	testkit.Contains(t, a.prepare(t.Context(), new(prepare)).Refusal, "the controller runs an older capload", "install the same version")
	testkit.Equal(t, "to one that fits", a.hello(&nats.Msg{Reply: "inbox", Data: encode(thisBuild())}, start.Add(2*grace)).Protocol, protocol)
}
