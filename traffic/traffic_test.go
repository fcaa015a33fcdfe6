package traffic_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/profiles"
	"github.com/capload/capload/stats"
	"github.com/capload/capload/traffic"
)

func TestAnEndedContextDrainsTheRunAndItsFolderIsWritten(t *testing.T) {
	p := testkit.Must(profiles.Read("endless", strings.NewReader("load: {duration: 5m, drain: 0s}\nnetwork: {targets: '"+target+"'}")))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	dir, results := filepath.Join(t.TempDir(), "run"), make(chan *stats.Summary)
	go func() { results <- testkit.Must(traffic.Run(ctx, p, traffic.Options{Out: dir})) }()
	testkit.Eventually(t, "calls are under way", func() bool {
		r, err := runfolder.Read(dir)
		return err == nil && r.Summary.Calls.Started > 0
	})
	cancel()
	s := <-results
	testkit.Equal(t, "completed", s.Calls.Completed, s.Calls.Offered)
	testkit.Equal(t, "as saved", testkit.Must(stats.ReadSummary(dir)).Calls, s.Calls)
}

func TestMistakesAndAMissingLinkAreErrors(t *testing.T) {
	p := testkit.Must(profiles.Load("prepaid"))
	p.Set("network.targets", fmt.Sprint("tcp://127.0.0.1:", testkit.FreePort(t)))
	p.Set("network.connect_timeout", "100ms")
	_, err := traffic.Run(t.Context(), p, traffic.Options{})
	testkit.Equal(t, "no link", errors.Is(err, traffic.ErrNoLink), true)
	p.Set("load.cpss", "5")
	testkit.Contains(t, fmt.Sprint(p.Check()), "did you mean cps?")
}
