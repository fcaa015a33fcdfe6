package traffic_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/profiles"
	"github.com/capload/capload/stats"
	"github.com/capload/capload/traffic"
)

func startSCP(t *testing.T, settings ...string) *traffic.SCP {
	scp := testkit.Must(traffic.StartSCP(traffic.SCPOptions{Settings: settings}))
	t.Cleanup(scp.Close)
	return scp
}

func TestAnEndedContextDrainsTheRunAndItsFolderIsWritten(t *testing.T) {
	p := testkit.Must(profiles.Read("endless", strings.NewReader("load: {duration: 5m, drain: 0s}\nnetwork: {targets: '"+startSCP(t).Target()+"'}")))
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

func TestTheSCPTakesTheSettingsOfItsCommand(t *testing.T) {
	p, scp := profiles.New(), startSCP(t, "error=100%")
	p.Set("load.calls", "5")
	before := p.String()
	s := testkit.Must(traffic.Run(t.Context(), p, traffic.Options{SCP: scp, Out: t.TempDir()}))
	all, open := scp.Dialogues()
	testkit.Equal(t, "failed, opened and still open", fmt.Sprint(s.Calls.Failed, all, open), "5 5 0")
	testkit.Contains(t, s.Run.Command, "capload demo", "--scp-delay 0s --scp-grant 5m --scp-error 100%")
	testkit.Equal(t, "the caller's profile", p.String(), before)

	for setting, want := range map[string]string{"eror=1%": "did you mean error?", "delay=soon": "soon", "grant=1ms": "from 100ms"} {
		_, err := traffic.StartSCP(traffic.SCPOptions{Settings: []string{setting}})
		testkit.Contains(t, fmt.Sprint(err), want)
	}
}

func TestOptionsThatDoNotGoTogetherAreRefused(t *testing.T) {
	half := traffic.Shard{Index: 1, Of: 2}
	for want, o := range map[string]traffic.Options{
		"no target":         {},
		"--shard":           {Shard: traffic.Shard{Index: 3, Of: 2}},
		"leave out --shard": {Shard: half, Agents: &traffic.Agents{Count: 2}},
		"not shards":        {Shard: half, Search: new(traffic.Search)},
		"--agents":          {Agents: new(traffic.Agents)},
	} {
		_, err := traffic.Start(t.Context(), new(profiles.Profile), o)
		testkit.Contains(t, fmt.Sprint(err), want)
	}
}

// The examples import nothing that a user cannot, and give their output there too.
func TestTheExamplesRunInAModuleOfTheirOwn(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles a module")
	}
	root, dir := testkit.Must(filepath.Abs("..")), t.TempDir()
	const module = "github.com/capload/capload"
	files := map[string]string{
		"go.mod": strings.Replace(testkit.Text("../go.mod"), module, "example.com/harness", 1) + fmt.Sprintf("\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, root),
		"go.sum": testkit.Text("../go.sum"),
	}
	for _, path := range testkit.Must(filepath.Glob("../*/example_test.go")) {
		files[filepath.Join(filepath.Base(filepath.Dir(path)), "example_test.go")] = testkit.Text(path)
	}
	for name, text := range files {
		path := filepath.Join(dir, name)
		testkit.Equal(t, name, errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)), nil)
	}
	cmd := exec.CommandContext(t.Context(), "go", "test", "-v", "-vet=off", "./...")
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	testkit.Equal(t, string(out), err, nil)
	testkit.Contains(t, string(out), "PASS: ExampleRun", "PASS: ExampleStart", "PASS: ExampleSearch", "PASS: ExampleShow")
}
