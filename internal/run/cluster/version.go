package cluster

import (
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/version"
)

// grace is how long the agents that fit get to answer, before one that does not is made the reason to refuse a run.
const grace = 2 * time.Second

func thisBuild() build { return build{protocol, version.String()} }

// misfit says why another party cannot work with this one.
func misfit(them string, theirs build, us string) string {
	age := "an older"
	if theirs.Protocol > protocol {
		age = "a newer"
	}
	if theirs.Version != "" {
		them += " (" + human.Excerpt(theirs.Version) + ")"
	}
	return fmt.Sprintf("%s runs %s capload than %s (%q), and these versions cannot work together; install the same version on every machine", them, age, us, version.String())
}

func refuse(unfit []hello) error {
	var all []error
	for _, h := range unfit {
		all = append(all, errors.New(misfit("agent "+h.Name, h.build, "the controller")))
	}
	return fmt.Errorf("%w: %w", ErrSettings, errors.Join(all...))
}

// stranger is the last controller of another protocol that looked for agents.
type stranger struct {
	inbox string
	since time.Time
}

// hello answers a controller. One of protocol 1 passes over an agent of any
// other, and at last says only that some do not fit. So if it is still short of
// agents after the grace, it is answered as one of its own, and then refused at
// prepare, with words that it shows.
func (a *Agent) hello(request *nats.Msg, now time.Time) hello {
	h := hello{thisBuild(), a.id, a.Name, a.Site.TargetNames()}
	theirs, err := decode[build](request.Data)
	if err != nil {
		theirs = build{Protocol: 1}
	}
	switch {
	case theirs.Protocol == protocol:
	case a.stranger.inbox != request.Reply:
		a.stranger = stranger{request.Reply, now}
		a.Log("%s", misfit("a controller", theirs, "this agent"))
	case theirs.Protocol == 1 && now.Sub(a.stranger.since) > grace:
		h.Protocol = 1
	}
	return h
}
