package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/wire/m3ua"
)

// A demo of a built-in offers calls for this long, and they take some seconds more to end.
const (
	demoLength = 22 * time.Second
	demoDrain  = "8s"
	demoRate   = "2000"
)

func demoCommand() *cobra.Command {
	var c conductor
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
	behaviour := scp.Defaults()
	behaviour.Delay, _ = chance.Parse("lognormal(4ms, 2ms)") // a constant
	behaviour.Grant = 3 * time.Second
	addBehaviourFlags(cmd.Flags(), "scp-", &behaviour)
	c.Repeat = []string{"demo"}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if _, inProfile := f.Value.(*texts); f.Name == "transport" || strings.HasPrefix(f.Name, "scp-") && !inProfile {
			f.Value = repeated{f.Value, f.Name, &c.Repeat}
		}
	})
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		d, err := profile.Open(profileName(args))
		if err != nil {
			return err
		}
		if d.IsBuiltIn() {
			fitDemo(d, o)
			if d.Name == "overload" && !cmd.Flags().Changed("scp-capacity") && !cmd.Flags().Changed("scp-overload") {
				behaviour.Capacity, behaviour.Overload = 1000, scp.Gap
				c.Repeat = append(c.Repeat, "--scp-capacity", fmt.Sprint(behaviour.Capacity), "--scp-overload", scp.OverloadNames[behaviour.Overload])
			}
		}
		if err := o.apply(d); err != nil {
			return err
		}
		server, err := c.startDemoSCP(behaviour, link.Transport(transport), d.Network.Variant())
		if err != nil {
			return err
		}
		defer server.Close()
		d.Network.Targets, d.Network.Listen, d.Network.Local = []link.Address{server.Links.Listening()}, nil, nil
		if c.Profile, err = d.Check(engine.Whole); err != nil {
			return err
		}
		return c.conduct()
	}
	return cmd
}

// repeated is a flag that is no part of the profile, and so belongs in the command that repeats the run.
type repeated struct {
	pflag.Value
	name  string
	words *[]string
}

func (r repeated) Set(text string) error {
	*r.words = append(*r.words, "--"+r.name, text)
	return r.Value.Set(text)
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

func (c *conductor) startDemoSCP(behaviour scp.Config, transport link.Transport, v m3ua.Variant) (*scp.Server, error) {
	note := "the SCP was capload's own reference, in the same process, over "
	switch {
	case transport == "" && link.HaveSCTP():
		transport, note = link.SCTP, note+"SCTP"
	case transport == "":
		transport, note = link.TCP, note+"TCP: this host has no SCTP"
	case transport == link.SCTP || transport == link.TCP:
		note += map[link.Transport]string{link.SCTP: "SCTP", link.TCP: "TCP"}[transport]
	default:
		return nil, fmt.Errorf("--transport: %q is not sctp or tcp", transport)
	}
	if err := behaviour.Check(); err != nil {
		return nil, err
	}
	c.Notes = append(c.Notes, note)
	server, err := scp.Start(behaviour, link.Config{ASP: link.ASPConfig{Variant: v}, Listen: &link.Address{Transport: transport, Hosts: []string{"127.0.0.1"}}})
	if err != nil {
		return nil, &exitError{exitNoLink, err}
	}
	return server, nil
}
