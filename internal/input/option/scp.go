package option

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/wire/camel"
)

// AddSCP adds the flags that say how the reference SCP behaves.
func AddSCP(flags *pflag.FlagSet, prefix string, c *scp.Config) {
	var names []string
	for _, s := range scp.Services {
		names = append(names, s.Name)
	}
	Var(flags, &c.Service, func(text string) (*scp.Service, error) {
		i, err := OneOf(names)(text)
		return scp.Services[i], err
	}, prefix+"service", "NAME", c.Service.Name, "the service for keys that name none")
	Var(flags, &c.Delay, chance.Parse, prefix+"delay", "D", c.Delay.String(), "added to every answer: 20ms, uniform(5ms, 50ms), lognormal(20ms, 10ms), ...")
	Var(flags, &c.Capacity, Rate, prefix+"capacity", "N", "", "calls/s that it can carry (default: no limit)")
	Var(flags, &c.Overload, func(text string) (scp.Overload, error) {
		i, err := OneOf(scp.OverloadNames)(text)
		return scp.Overload(i), err
	}, prefix+"overload", "KIND", "queue", "what it does beyond that: "+strings.Join(scp.OverloadNames, ", "))
	for _, d := range []struct {
		target     *time.Duration
		name, help string
	}{
		{&c.MaxQueue, "max-queue", "drop a call that would wait longer than this"},
		{&c.Grant, "grant", "the length of a charging period"},
		{&c.Credit, "credit", "release each call after this long; 0 never does"},
		{&c.StallAt, "stall-at", "when a stall begins, from the first message"},
		{&c.StallFor, "stall-for", "how long it holds back every answer"},
		{&c.ColdFor, "cold-for", "start cold: slow, and with a quarter of the capacity, and warm up over this long"},
		{&c.ColdDelay, "cold-delay", "what the cold start adds to the first answers"},
		{&c.PauseEvery, "pause-every", "pause at random, with this mean time in between; 0 never does"},
		{&c.IdleTest, "activity-test", "test a dialogue that has been silent this long"},
	} {
		Var(flags, d.target, chance.ParseDuration, prefix+d.name, "D", chance.FormatDuration(*d.target), d.help)
	}
	Var(flags, &c.PauseFor, chance.Parse, prefix+"pause-for", "D", c.PauseFor.String(), "how long a pause holds back every answer; any distribution")
	for fault, f := range [scp.FaultKinds][2]string{
		scp.DropFault: {"drop", "no answer"}, scp.AbortFault: {"abort", "an abort"}, scp.ErrorFault: {"error", "missingCustomerRecord"},
		scp.RejectFault: {"reject", "a Reject"}, scp.ReleaseFault: {"release", "ReleaseCall"},
		scp.CutFault: {"cut", "released in mid-call, with cause 31"}, scp.SilenceFault: {"silence", "no answer in mid-call"},
	} {
		Var(flags, &c.Faults[fault], Share, prefix+f[0], "SHARE", "", "the share of calls that get "+f[1])
	}
	Var(flags, &c.LastCAP, CAP, prefix+"last-cap", "1|2|3|4", "", "refuse any later version of CAP, and propose this one")
	Var(flags, &c.Contexts, func(text string) ([]*camel.Context, error) {
		name, err := profile.ParseContext(text)
		return append(c.Contexts, camel.ForCall.Context(camel.CS1).Renamed(name.OID())), err
	}, prefix+"inap-context", "OID", "", "a vendor's application context, to serve as INAP CS-1 (repeatable)")
	flags.StringVar(&c.CDR.File, prefix+"cdr", "", "write a CDR for each charged call to `FILE`")
	Var(flags, &c.CDR.Lose, Share, prefix+"cdr-lose", "SHARE", "", "the share of CDRs that are left out")
	Var(flags, &c.CDR.Double, Share, prefix+"cdr-double", "SHARE", "", "the share that are written twice")
	Var(flags, &c.CDR.Miscount, Share, prefix+"cdr-miscount", "SHARE", "", "the share whose duration is 3s to 30s wrong")
	flags.Int64Var((*int64)(&c.Volume), prefix+"volume", int64(c.Volume), "a grant of packet data, in `OCTETS`")
	flags.Uint64Var(&c.Seed, prefix+"seed", c.Seed, "the seed `N` for faults, delays and pauses")
}

// ParseSCP reads those flags from texts such as "abort=1%".
func ParseSCP(settings []string) (scp.Config, error) {
	config, flags := scp.Defaults(), pflag.NewFlagSet("", pflag.ContinueOnError)
	AddSCP(flags, "", &config)
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		if flags.Lookup(name) == nil {
			var names []string
			flags.VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
			return config, fmt.Errorf("the SCP has no setting %s; %s", human.Excerpt(name), human.Suggest(name, names))
		}
		if err := flags.Set(name, value); err != nil {
			return config, err
		}
	}
	return config, config.Check()
}
