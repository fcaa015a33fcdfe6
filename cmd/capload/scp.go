package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/option"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
)

func scpCommand() *cobra.Command {
	behaviour := scp.Defaults()
	var duration time.Duration
	cmd := &cobra.Command{
		Use:   "scp",
		Short: "Run the reference SCP",
		Long: "Run the reference SCP, whose delay, capacity and faults are known exactly. " +
			"When stopped, it prints its own counts as one line of JSON.\n\nServices, by service key:\n" + serviceList(),
		Example: `  capload scp --listen tcp://:2905 --delay 20ms
  capload scp --listen sctp://:2905 --capacity 5000 --overload gap
  capload scp --connect sctp://192.0.2.1:2905 --rc 102
  capload scp --connect sctp://192.0.2.1:2905 --register --opc 2-100-5`,
		Args: cobra.NoArgs,
	}
	o := addOverrides(cmd, []setting{{"listen", "URL", "network.listen"}, {"connect", "URL", "network.targets"}}, targetSettings[2:], aspSettings,
		[]setting{ss7Setting, {"opc", "PC", "network.opc"}})
	cmd.Flag("opc").Usage = "the point code that --register asks for (default 2)"
	cmd.Flag("listen").Usage = "where to listen; with no host, on loopback (default: port 2905, over SCTP if this host has it)"
	cmd.Flag("connect").Usage = "connect to an STP or a listening capload, instead"
	option.AddSCP(cmd.Flags(), "", &behaviour)
	option.Var(cmd.Flags(), &duration, chance.ParseDuration, "duration", "D", "", "stop after this long")
	cmd.RunE = func(*cobra.Command, []string) error {
		d := profile.New("scp")
		d.Network.OPC = d.Network.DPC // where a generator's calls go by default
		flagsErr := o.apply(d)
		if !d.HasTarget() {
			d.Network.Listen = &link.Address{Transport: map[bool]link.Transport{true: link.SCTP, false: link.TCP}[link.HaveSCTP()], Hosts: []string{"127.0.0.1"}, Port: link.DefaultPort}
		}
		if err := errors.Join(flagsErr, d.CheckLinks(), behaviour.Check()); err != nil {
			return err
		}
		return serveSCP(behaviour, d.Network.Links(), duration)
	}
	return cmd
}

func serviceList() string {
	var b strings.Builder
	for _, s := range scp.Services {
		key := "-"
		if s.Key != 0 {
			key = fmt.Sprint(s.Key)
		}
		fmt.Fprintf(&b, "  %3s  %-17s %s\n", key, s.Name, s.About)
	}
	return b.String()
}

func serveSCP(behaviour scp.Config, links link.Config, duration time.Duration) error {
	const maxLogBacklog = 256
	events, signals := make(chan link.Event, maxLogBacklog), catchSignals()
	links.Log = func(e link.Event) {
		select { // a blocked stderr must not hold up the answers
		case events <- e:
		default:
		}
	}
	server, err := scp.Start(behaviour, links)
	if err != nil {
		return &exitError{exitNoLink, err}
	}
	if err := server.OpenCDRs(); err != nil {
		server.Close()
		return err
	}
	if links.Listen != nil {
		say("listening on %s", server.Links.Listening())
	}
	go func() {
		for e := range events {
			say("%s %s %s", e.At.Wall().Format(time.TimeOnly), e.Name, human.Text(e.Text))
		}
	}()
	var timeUp <-chan time.Time
	if duration > 0 {
		timeUp = time.After(duration)
	}
	for stopped := false; !stopped; {
		select {
		case sig := <-signals:
			stopped = sig != syscall.SIGHUP
		case <-timeUp:
			stopped = true
		}
	}
	server.Close()
	server.CloseCDRs()
	return json.NewEncoder(os.Stdout).Encode(server.Counts())
}
