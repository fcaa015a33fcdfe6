package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/heap"
	"github.com/capload/capload/internal/input/option"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/records"
	"github.com/capload/capload/internal/run/cluster"
	"github.com/capload/capload/traffic"
)

// natsVariable keeps credentials out of the process list.
const natsVariable = "CAPLOAD_NATS_AUTH"

func addNATSFlags(cmd *cobra.Command, f *traffic.NATS) {
	flags := cmd.Flags()
	flags.StringVar(&f.URL, "nats", "", "the NATS server's `URL`; credentials go in it, or in "+natsVariable+" as user:password or a token")
	flags.StringVar(&f.Credentials, "nats-creds", "", "a NATS credentials `FILE`")
	flags.StringVar(&f.CA, "nats-ca", "", "trust the certificates in `FILE`")
	flags.StringVar(&f.Certificate, "nats-cert", "", "our TLS certificate `FILE`")
	flags.StringVar(&f.Key, "nats-key", "", "its key `FILE`")
	f.Secret = os.Getenv(natsVariable)
}

func (f *loadFlags) addAgentFlags(cmd *cobra.Command) {
	addNATSFlags(cmd, &f.agents.NATS)
	cmd.Flags().IntVar(&f.agents.Count, "agents", 0, "run on `N` agents")
	cmd.Flags().BoolVar(&f.agents.Embed, "nats-embed", false, "be the NATS server at that URL")
	option.Var(cmd.Flags(), &f.agents.Timeout, chance.ParseDuration, "agents-timeout", "D", "30s", "how long to wait for them")
	cmd.MarkFlagsRequiredTogether("nats", "agents")
	cmd.MarkFlagsMutuallyExclusive("nats", "pcap")
}

// clusterError tells bad input, which is exitUsage, from a failure to connect.
func clusterError(err error) error {
	if err == nil || errors.Is(err, cluster.ErrSettings) {
		return err
	}
	return &exitError{exitNoLink, err}
}

func agentCommand() *cobra.Command {
	var f traffic.NATS
	var name, recordsPath string
	cmd := &cobra.Command{
		Use:   "agent [PROFILE]",
		Short: "Wait for work from a controller, over NATS",
		Long: "Wait for work from `capload run --nats` or `capload capacity --nats`. The targets and link settings are the agent's own, " +
			"from its flags or from the network section of PROFILE; a controller cannot change them.",
		Example: "  capload agent --nats nats://192.0.2.10:4222 --target sctp://192.0.2.1:2905 --opc 2-100-1",
		Args:    cobra.MaximumNArgs(1),
	}
	addNATSFlags(cmd, &f)
	_ = cmd.MarkFlagRequired("nats") // it has just been added
	host, _ := os.Hostname()
	cmd.Flags().StringVar(&name, "name", host, "the agent's `NAME` in results")
	cmd.Flags().StringVar(&recordsPath, "records", "", recordsHelp)
	o := addOverrides(cmd, networkSettings, siteSettings)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		site := profile.New("agent")
		err := o.apply(site)
		if len(args) > 0 {
			site, err = o.open(args)
		}
		if err != nil {
			return err
		}
		checked, err := site.Check(engine.Whole)
		if site.Faults() != nil || err != nil && site.Subscribers.File == "" {
			return err
		}
		if err == nil {
			warn(checked.Warnings...)
		}
		if !site.HasTarget() {
			return profile.ErrNoTarget
		}
		agent := &cluster.Agent{Name: name, Site: site, OwnTitles: o.given("ssf-gt"), Log: say}
		if recordsPath != "" {
			agent.Records, err = records.Open(recordsPath)
			if err != nil {
				return fmt.Errorf("--records: %w", err)
			}
			defer agent.Records.Close()
		}
		return runAgent(cluster.Access(f), agent)
	}
	return cmd
}

func runAgent(f cluster.Access, agent *cluster.Agent) error {
	defer heap.KeepTight()()
	drain, stop := context.WithCancel(context.Background())
	quit, stopNow := context.WithCancel(context.Background())
	defer stop()
	defer stopNow()
	signals := catchSignals()
	go func() {
		for sig := range signals {
			if sig != syscall.SIGHUP && drain.Err() != nil {
				stopNow()
			} else if sig != syscall.SIGHUP {
				stop()
			}
		}
	}()
	conn, err := f.Open(drain, false, 0, say)
	if err != nil {
		if drain.Err() != nil {
			return nil
		}
		return clusterError(err)
	}
	defer conn.Close()
	err = agent.Serve(drain, quit, conn)
	if errors.Is(err, cluster.ErrControllerLost) {
		return &exitError{exitInvalid, err}
	}
	return clusterError(err)
}
