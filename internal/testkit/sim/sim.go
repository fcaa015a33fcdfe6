// Package sim runs whole profiles against the reference SCP, on a fake clock.
package sim

import (
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/stats"
)

// Read takes a profile's text, or the name of a built-in, and overrides such as load.cps=5.
func Read(t testing.TB, text string, overrides ...string) *profile.Document {
	t.Helper()
	if builtIn, ok := profile.BuiltIn(text); ok {
		text = builtIn
	}
	d, err := profile.Read("test.yaml", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	for _, o := range overrides {
		path, value, _ := strings.Cut(o, "=")
		d.Set("--set", path, value)
	}
	return d
}

// Check makes a profile ready, for a shard.
func Check(t testing.TB, d *profile.Document, shard engine.Shard) *profile.Checked {
	t.Helper()
	checked, err := d.Check(shard)
	if err != nil {
		t.Fatal(err)
	}
	return checked
}

// Run is a run that has yet to start. Its fields may be changed until Go.
type Run struct {
	Config session.Config
	SCP    scp.Config
	Tap    engine.Tap
	// Intercept, which may be nil, stands between the SCP and the link.
	Intercept func(deliver scp.Output) scp.Output
	// Each is called before every second of the run.
	Each func(elapsed time.Duration)

	// These are set by Go.
	Simulation *engine.Simulation
	Node       *scp.Node
	Session    *session.Session
	origin     clock.Time
}

// New prepares a whole run.
func New(t testing.TB, text string, overrides ...string) *Run {
	t.Helper()
	return Of(Check(t, Read(t, text, overrides...), engine.Whole))
}

// Of prepares a run of a checked profile.
func Of(checked *profile.Checked) *Run {
	return &Run{Config: session.Config{Profile: checked}, SCP: scp.Defaults()}
}

// Save has the run write a temporary folder, and returns its path.
func (r *Run) Save(t testing.TB) string {
	r.Config.Folder = testkit.Must(runfolder.Reserve(t.TempDir(), ""))
	return r.Config.Folder.Path
}

// Listen has visit see every message, decoded.
func (r *Run) Listen(visit func(d link.Direction, at time.Duration, m *trace.Message)) {
	var decoder trace.Decoder
	r.Tap = engine.Taps(r.Tap, func(_ int, d link.Direction, at clock.Time, m m3ua.Message) {
		if decoded := decoder.M3UA(m); decoded != nil {
			visit(d, at.Sub(r.origin), decoded)
		}
	})
}

// Go runs it to its end.
func (r *Run) Go() *stats.Summary {
	s := engine.Simulate(r.Config.Profile.Plan, engine.Options{Tap: r.Tap})
	deliver := s.Deliver
	if r.Intercept != nil {
		deliver = r.Intercept(deliver)
	}
	r.Simulation, r.Node = s, scp.NewNode(r.SCP, deliver, s.Now)
	s.Peer, r.origin, r.Config.Source = r.Node, s.Now, s
	if r.Config.Clock == nil {
		r.Config.Clock = r
	}
	r.Session = testkit.Must(session.New(&r.Config))
	return r.Session.Run()
}

// Now is the fake time.
func (r *Run) Now() clock.Time { return r.Simulation.Now }

// After lets that much of it pass.
func (r *Run) After(d time.Duration) <-chan time.Time {
	if r.Each != nil {
		r.Each(r.Now().Sub(r.origin).Truncate(time.Second))
	}
	passed := make(chan time.Time, 1)
	if !r.Simulation.RunUntil(r.Now().Add(d)) {
		passed <- time.Time{}
	}
	return passed
}

// Balanced fails the test unless the books balance.
func Balanced(t testing.TB, s *stats.Summary) {
	t.Helper()
	var outcomes, failures, endings uint64
	for _, n := range s.Endings {
		endings += n
	}
	for _, n := range s.Outcomes {
		outcomes += n
	}
	for _, f := range s.Failures {
		failures += f.Count
	}
	c := s.Calls
	testkit.Equal(t, "offered", c.Offered, c.Started+c.Gapped+c.Dropped)
	testkit.Equal(t, "started", c.Started, c.Completed+c.Failed+c.Cut)
	testkit.Equal(t, "endings", endings, c.Started)
	testkit.Equal(t, "outcomes", outcomes, c.Completed)
	testkit.Equal(t, "failures", failures, c.Failed)
}

// Failed counts the calls that failed with a cause.
func Failed(s *stats.Summary, cause string) (n uint64) {
	for _, f := range s.Failures {
		if f.Cause == cause {
			n += f.Count
		}
	}
	return n
}

// Long marks a simulation that -short skips. It has one goroutine, so the race
// detector would only make it twenty times slower. The Makefile lists the
// packages that have such tests.
func Long(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("a long simulation")
	}
}
