package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/run/capacity"
)

func capacityCommand() *cobra.Command {
	var c conductor
	s := capacity.Defaults()
	cmd := &cobra.Command{
		Use:   "capacity [PROFILE]",
		Short: "Find the highest rate that holds the thresholds",
		Long: `Double the rate until a threshold breaks, narrow in, and confirm with a step three times as long.

With no thresholds, each step must hold initial_dp.p99<100ms and failed<0.1%.
Gapped calls count as not carried.`,
		Example:           `  capload capacity --target sctp://192.0.2.1:2905 --threshold 'initial_dp.p99<50ms' --threshold 'failed<0.1%'`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeProfile,
	}
	flags := cmd.Flags()
	parsedVar(flags, &s.From, parseRate, "from", "N", fmt.Sprint(s.From), "the first rate, in calls/s")
	parsedVar(flags, &s.To, parseRate, "to", "N", fmt.Sprint(s.To), "never go above this rate")
	parsedVar(flags, &s.Step, chance.ParseDuration, "step-duration", "D", "", "the length of a step (default: three call lengths, and at least 10s)")
	parsedVar(flags, &s.Precision, parseShare, "precision", "SHARE", "2%", "stop narrowing at this gap between a pass and a failure")
	o := addOverrides(cmd, targetSettings[:1], loadSettings, callSettings, siteSettings, networkSettings[1:]).withSet(cmd)
	c.addFlags(cmd)
	c.cluster.addControllerFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if !flags.Changed("from") {
			s.From = min(s.From, s.To)
		} else if !flags.Changed("to") {
			s.To = max(s.To, 10*s.From)
		}
		if s.Precision < 0.005 {
			return errors.New("--precision: the finest is 0.5%")
		}
		d, err := o.open(args)
		if err != nil {
			return err
		}
		checked, pilot, err := capacity.Prepare(d, s)
		if err != nil {
			return err
		}
		c.Profile, c.Pilot = checked, pilot
		c.Repeat = []string{"capacity", "--from", fmt.Sprint(s.From), "--to", fmt.Sprint(s.To),
			"--step-duration", chance.FormatDuration(pilot.Step()), "--precision", fmt.Sprint(s.Precision)}
		return c.conduct()
	}
	return cmd
}
