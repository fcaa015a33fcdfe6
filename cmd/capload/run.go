package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine"
)

func runCommand() *cobra.Command {
	var c conductor
	shard := engine.Whole
	cmd := &cobra.Command{
		Use:   "run [PROFILE]",
		Short: "Load an SCP, and measure it",
		Long:  "Load an SCP, and measure it. PROFILE is a file or a built-in name (default: prepaid). Flags override it.",
		Example: `  capload run --target sctp://192.0.2.1:2905 --cps 500 --duration 10m
  capload run busy-hour --target sctp://192.0.2.1:2905 --threshold 'initial_dp.p99<50ms'`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeProfile,
	}
	o := addOverrides(cmd, runSettings).withSet(cmd)
	c.addFlags(cmd)
	parsedVar(cmd.Flags(), &shard, engine.ParseShard, "shard", "I/N", "", "run share I, from 1, of N")
	parsedVar(cmd.Flags(), &c.StartAt, parseStartTime, "start-at", "TIME", "", "offer the first call then: RFC 3339, HH:MM:SS or Unix seconds")
	c.cluster.addControllerFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		d, err := o.open(args)
		if err != nil {
			return err
		}
		if shard != engine.Whole {
			c.Repeat = []string{"run", "--shard", shard.String()}
			if c.cluster.URL != "" {
				return errors.New("with --nats the controller hands out the shards; leave out --shard")
			}
		}
		if c.Profile, err = d.Check(shard); err != nil {
			return err
		}
		return c.conduct()
	}
	return cmd
}
