package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/proc"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/stats"
)

// The tests run the commands as processes: this program again, with asCommand set.
const (
	asCommand = "CAPLOAD_TEST_AS_COMMAND"
	asNATS    = "CAPLOAD_TEST_AS_NATS" // or with this, which holds the server's token
)

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	if token := os.Getenv(asNATS); token != "" {
		serveNATS(token)
		return
	}
	os.Exit(m.Run())
}

// capload starts a command line, to which more may be added that hold spaces.
func capload(t *testing.T, line string, more ...string) *proc.Process {
	t.Helper()
	return proc.Start(t, []string{asCommand + "=1", "LC_ALL=C.UTF-8", "GORACE=atexit_sleep_ms=0"}, testkit.Must(os.Executable()), append(strings.Fields(line), more...)...)
}

func startSCP(t *testing.T, flags string) (p *proc.Process, target string) {
	t.Helper()
	p = capload(t, "scp --listen tcp://:0 "+flags)
	return p, " --target " + p.Address() + " "
}

// short makes calls that are soon over.
const short = " --ring 20ms --hold 50ms "

// judged waits for a run with `--out run`, and checks its exit code against
// its verdict and that against want. A busy host may make any run late, which
// is rightly invalid, so that is put up with.
func judged(t *testing.T, p *proc.Process, want stats.Verdict) *stats.Summary {
	t.Helper()
	code := p.Wait()
	s := testkit.Must(stats.ReadSummary(filepath.Join(p.Dir, "run")))
	sim.Balanced(t, s)
	testkit.Equal(t, "exit code", code, map[stats.Verdict]int{stats.Pass: 0, stats.Fail: 1, stats.Invalid: 4}[s.Verdict])
	if s.Verdict != stats.Invalid || s.Generator.LateCalls == 0 && s.Generator.PausedSeconds == 0 {
		testkit.Equal(t, "verdict", s.Verdict, want)
	}
	return s
}

func TestBadInputExitsTwoWithThePlaceAndTheCause(t *testing.T) {
	t.Parallel()
	server, target := startSCP(t, "")
	mistaken := testkit.File(t, "p.yaml", "calls:\n  - hold_tme: 5s\n    cap: 7\n")
	for line, parts := range map[string][]string{
		"run":                                      {"--target"},
		"run --cpss 5" + target:                    {"did you mean --cps?"},
		"run --cps fast --cap 9" + target:          {"--cps", "fast", "--cap"},
		"run --threshold p99<5" + target:           {"--threshold", "p99<5"},
		"run --shard 4/3" + target:                 {"--shard"},
		"run --start-at 1000" + target:             {"--start-at", "ago"},
		"run --subscribers none.csv" + target:      {"none.csv"},
		"run prepayd" + target:                     {"did you mean prepaid?"},
		"run " + mistaken + target:                 {"p.yaml:2", "did you mean hold?", "p.yaml:3"},
		"run --target udp://127.0.0.1:1":           {"--target", "udp"},
		"capacity --from 9 --to 3" + target:        {"--to"},
		"scp --drop 70% --abort 70%":               {"100%"},
		"report nowhere":                           {"nowhere"},
		"decode 6203":                              {"could not be decoded"},
		"profile from-pcap " + mistaken:            {"p.yaml"},
		"bench --filter nothing":                   {"--filter"},
		"agent --nats nats://127.0.0.1:1 --opc 99": {"--target"},
	} {
		capload(t, line).Exits(2, parts...)
	}
	testkit.Equal(t, "dialogues sent", server.Counts().Dialogues, 0)
}

func TestItSaysItsVersionAndCompletesInAShell(t *testing.T) {
	t.Parallel()
	capload(t, "--version").Exits(0, "capload version ")
	capload(t, "__complete demo bus").Exits(0, "busy-hour")
}

func TestProfilesAreListedShownAndChecked(t *testing.T) {
	t.Parallel()
	capload(t, "profile list").Exits(0, "prepaid", "busy-hour", "terminating", "number-translation", "voice-menu", "overload", "soak", "operator")
	own := testkit.File(t, "own.yaml", capload(t, "profile show busy-hour").Exits(0, "#").Stdout.String())
	capload(t, "profile check --cps 100 --duration 1m "+own).Exits(0, "warm-up of 5m, so it has none", "100 calls/s", "6,000 calls", "open dialogues", "messages/s", "memory")
}

func TestHexIsDecodedAsTextOrJSON(t *testing.T) {
	t.Parallel()
	const release = " 64144904000000016c0ca10a02010302011604028090"
	capload(t, "decode"+release).Exits(0, "End", "releaseCall")
	capload(t, "decode --json"+release).Exits(0, `"type":"end","dtid":"00000001"`, `"name":"releaseCall"`)
}

func TestCodecsAreBenchmarkedInEachFormat(t *testing.T) {
	t.Parallel()
	const quick = "bench --time 1ms --filter ^begin "
	capload(t, quick).Exits(0, "begin/decode", "begin/encode", "MB/s")
	capload(t, quick+"--format json").Exits(0, `"ns_per_op"`)
	capload(t, quick+"--format benchstat").Exits(0, "BenchmarkCodecs/begin/decode-1\t")
}

func TestEveryFlagOverridesEveryBuiltIn(t *testing.T) {
	t.Parallel()
	values := map[string]string{
		"cps": "5", "bhca": "36k", "duration": "10s", "calls": "7", "warm-up": "1s", "stop-early": "true", "threshold": "failed<1%", "arrivals": "even",
		"max-open": "9M", "ssfs": "3", "drain": "1s", "seed": "9", "kind": "terminating", "cap": "4", "service-key": "7", "called": "0123", "outcome": "busy",
		"ring": "3s", "hold": "4s", "expect": "anything", "msisdn": "999712345", "imsi": "001019876543210", "tssf": "3s", "end": "basic",
		"subscribers": testkit.File(t, "s.csv", "msisdn\n999700\n"), "ssf-gt": "9991000", "workers": "2", "target": "tcp://127.0.0.1:1", "listen": "tcp://:1",
		"local": "127.0.0.1:2", "associations": "2", "rc": "1", "na": "1", "asp-id": "1", "traffic-mode": "override", "beat": "1s", "connect-timeout": "1s",
		"opc": "1-2-3", "dpc": "9", "ni": "0", "ss7": "ansi", "route-on": "ssn", "scp-gt": "9990", "scp-ssn": "12", "ssf-ssn": "12", "gt-form": "1", "translation-type": "9",
		"gt-nature": "national", "gt-plan": "unknown", "sccp": "xudt", "inap": "cs2", "fall-back-to": "1", "context": "1.2.3",
	}
	for _, name := range profile.BuiltIns() {
		for _, s := range runSettings {
			d := testkit.Must(profile.Open(name))
			d.Set("--"+s.flag, s.path, values[s.flag])
			if s.flag == "subscribers" {
				d.Set("--set", "subscribers.concurrent", "true")
			}
			if _, err := d.Check(engine.Whole); err != nil && !slices.Contains([]string{"gprs inap", "sms inap"}, name+" "+s.flag) { // they have no calls
				t.Errorf("%s --%s %s: %v", name, s.flag, values[s.flag], err)
			}
		}
	}
}
