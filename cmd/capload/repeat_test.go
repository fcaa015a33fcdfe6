package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/stats"
)

func TestTheCommandInAFolderRepeatsItsRun(t *testing.T) {
	t.Parallel()
	_, target := startSCP(t, "")
	for line, flags := range map[string]string{
		"run --calls 40 --cps 200 --shard 2/2" + target:                          " --shard 2/2",
		"demo --calls 40 --cps 200 --scp-error 20% --scp-seed 7":                 " --scp-error 20% --scp-seed 7",
		"capacity --from 20 --to 20 --step-duration 1s --precision 5% " + target: " --from 20 --to 20 --step-duration 1s --precision 5%",
	} {
		verb := strings.Fields(line)[0]
		t.Run(verb, func(t *testing.T) {
			t.Parallel()
			run := func(line string) (dir string, s *stats.Summary) {
				p := capload(t, line+" --out run")
				p.Wait()
				dir = testkit.Must(filepath.EvalSymlinks(filepath.Join(p.Dir, "run")))
				s = testkit.Must(stats.ReadSummary(dir))
				testkit.Contains(t, p.Text(), s.Run.Command)
				return dir, s
			}
			dir, first := run(line + short)
			inFolder := "capload " + verb + " profile.yaml" + flags
			testkit.Equal(t, "the command", strings.Replace(first.Run.Command, dir+string(os.PathSeparator), "", 1), inFolder)
			capload(t, "report --markdown "+filepath.Join(dir, "r.md")+" "+dir).Wait()
			testkit.Contains(t, testkit.Text(dir, "profile.yaml"), inFolder)
			testkit.Contains(t, testkit.Text(dir, "report.html"), inFolder)
			testkit.Contains(t, testkit.Text(dir, "r.md"), first.Run.Command)
			_, again := run(strings.TrimPrefix(first.Run.Command, "capload "))
			testkit.Equal(t, "the profile's fingerprint", again.Run.ID, first.Run.ID)
			if first.Capacity == nil {
				testkit.Equal(t, "calls", [2]uint64{again.Calls.Offered, again.Calls.Failed}, [2]uint64{first.Calls.Offered, first.Calls.Failed})
			}
		})
	}
}
