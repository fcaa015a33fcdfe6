package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/input/option"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/traffic"
)

// A demo of a built-in offers calls for this long, and they take some seconds more to end.
const (
	demoLength = 22 * time.Second
	demoDrain  = "8s"
	demoRate   = "2000"
)

func demoCommand() *cobra.Command {
	var c loadFlags
	var transport string
	cmd := &cobra.Command{
		Use:   "demo [PROFILE]",
		Short: "Run against the reference SCP, started in this process",
		Long: "Run against the reference SCP, started in this process. A built-in profile is shortened to about half a minute; " +
			"the default one has 5,000 gsmSSFs make 2,000 calls/s.",
		Example: `  capload demo
  capload demo overload
  capload demo --scp-delay 'lognormal(30ms, 40ms)' --scp-abort 1%`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeProfile,
	}
	o := addOverrides(cmd, rateSettings, loadSettings, callSettings, siteSettings, aspSettings, routeSettings).withSet(cmd)
	c.addFlags(cmd)
	cmd.Flags().StringVar(&transport, "transport", "", "`sctp|tcp` (default: SCTP if this host has it)")
	settings := option.DemoSCP()
	usual, _ := option.ParseSCP(settings) // constants; for the help
	behaviour := pflag.NewFlagSet("", pflag.ContinueOnError)
	option.AddSCP(behaviour, option.DemoPrefix, &usual)
	behaviour.SortFlags = false
	behaviour.VisitAll(func(f *pflag.Flag) {
		f.Value = collected{f.Value, strings.TrimPrefix(f.Name, option.DemoPrefix), &settings}
		cmd.Flags().AddFlag(f)
	})
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		d, err := profile.Open(profileName(args))
		if err != nil {
			return err
		}
		if d.IsBuiltIn() {
			fitDemo(d, o)
			if d.Name == "overload" && !cmd.Flags().Changed("scp-capacity") && !cmd.Flags().Changed("scp-overload") {
				settings = append(settings, "capacity=1000", "overload=gap")
			}
		}
		if err := o.apply(d); err != nil {
			return err
		}
		c.SCP, err = startDemoSCP(d, link.Transport(transport), settings)
		if err != nil {
			return err
		}
		defer c.SCP.Close()
		return c.run(d)
	}
	return cmd
}

// collected is a flag of the SCP's. It is checked at once, and passed on as it was written.
type collected struct {
	pflag.Value
	name     string
	settings *[]string
}

func (c collected) Set(text string) error {
	*c.settings = append(slices.DeleteFunc(*c.settings, func(s string) bool { return strings.HasPrefix(s, c.name+"=") && c.name != "inap-context" }), c.name+"="+text)
	return c.Value.Set(text)
}

// fitDemo makes a built-in profile short, keeping its shape.
func fitDemo(d *profile.Document, o *overrides) {
	length := demoLength
	if asked, err := chance.ParseDuration(o.value("duration")); err == nil && asked > 0 {
		length = asked
	}
	d.Shorten(length)
	if o.given("calls") {
		d.Load.WarmUp = 0
	}
	d.Set("demo", "load.drain", demoDrain)
	if d.Name == profile.Default {
		d.Set("demo", "load.cps", demoRate)
	}
}

func startDemoSCP(d *profile.Document, transport link.Transport, settings []string) (*traffic.SCP, error) {
	switch {
	case transport == "" && link.HaveSCTP():
		transport = link.SCTP
	case transport == "":
		transport = link.TCP
	case transport != link.SCTP && transport != link.TCP:
		return nil, fmt.Errorf("--transport: %q is not sctp or tcp", transport)
	}
	for i := range d.Calls {
		if call := &d.Calls[i]; call.INAP != nil && call.Context != nil && !slices.Contains(settings, "inap-context="+string(*call.Context)) {
			settings = append(settings, "inap-context="+string(*call.Context))
		}
	}
	return traffic.StartSCP(traffic.SCPOptions{Listen: string(transport) + "://127.0.0.1:0", SS7: d.Network.Variant().Name(), Settings: settings})
}
