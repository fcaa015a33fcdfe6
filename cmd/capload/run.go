package main

import (
	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/input/option"
	"github.com/capload/capload/traffic"
)

func runCommand() *cobra.Command {
	var c loadFlags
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
	option.Var(cmd.Flags(), &c.Shard, parseShard, "shard", "I/N", "", "run share I, from 1, of N")
	option.Var(cmd.Flags(), &c.StartAt, parseStartTime, "start-at", "TIME", "", "offer the first call then: RFC 3339, HH:MM:SS or Unix seconds")
	c.addAgentFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		d, err := o.open(args)
		if err != nil {
			return err
		}
		return c.run(d)
	}
	return cmd
}

func parseShard(text string) (traffic.Shard, error) {
	shard, err := engine.ParseShard(text)
	return traffic.Shard{Index: shard.Index, Of: shard.Count}, err
}
