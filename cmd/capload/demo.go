package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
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
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		d, err := profile.Open(profileName(args))
		if err != nil {
			return err
		}
		if d.IsBuiltIn() {
			fitDemo(d, o)
			if d.Name == "overload" && !cmd.Flags().Changed("scp-capacity") && !cmd.Flags().Changed("scp-overload") {
				behaviour.Capacity, behaviour.Overload = 1000, scp.Gap
			}
		}
		if err := o.apply(d); err != nil {
			return err
		}
		server, err := c.startDemoSCP(behaviour, link.Transport(transport))
		if err != nil {
			return err
		}
		defer server.Close()
		d.Network.Targets, d.Network.Listen, d.Network.Local = []link.Address{server.Links.Listening()}, nil, nil
		if c.Profile, err = d.Check(engine.Whole); err != nil {
			return err
		}
		c.Repeat = []string{"demo"}
		return c.conduct()
	}
	return cmd
}

// fitDemo makes a built-in profile short, keeping its shape.
func fitDemo(d *profile.Document, o *overrides) {
	length := demoLength
	if asked, err := chance.ParseDuration(o.value("duration")); err == nil && asked > 0 {
		length = asked
	}
	if d.Shorten(length); o.given("calls") {
		d.Load.WarmUp = 0
	}
	if d.Set("demo", "load.drain", demoDrain); d.Name == profile.Default {
		d.Set("demo", "load.cps", demoRate)
	}
}

func (c *conductor) startDemoSCP(behaviour scp.Config, transport link.Transport) (*scp.Server, error) {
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
	server, err := scp.Start(behaviour, link.Config{Listen: &link.Address{Transport: transport, Hosts: []string{"127.0.0.1"}}})
	if err != nil {
		return nil, &exitError{exitNoLink, err}
	}
	return server, nil
}
