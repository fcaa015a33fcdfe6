package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/capacity"
)

func capacityCommand() *cobra.Command {
	var c conductor
	var s capacity.Settings
	cmd := &cobra.Command{
		Use:   "capacity [PROFILE]",
		Short: "Find the highest rate that reliably holds the thresholds",
		Long: `Warm the SCP up, get near its limit with short steps, and repeat full ones until the result is reliable.

With no thresholds, each step must hold initial_dp.p99<100ms and failed<0.1%.
Gapped calls count as not carried.`,
		Example: `  capload capacity --target sctp://192.0.2.1:2905 --threshold 'initial_dp.p99<50ms' --threshold 'failed<0.1%'
  capload capacity --target sctp://192.0.2.1:2905 --beyond`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeProfile,
	}
	flags := cmd.Flags()
	parsedVar(flags, &s.From, aboveZero(parseRate), "from", "N", fmt.Sprint(capacity.DefaultFrom), "the first rate, in calls/s")
	parsedVar(flags, &s.To, aboveZero(parseRate), "to", "N", fmt.Sprint(capacity.DefaultTo), "never go above this rate")
	parsedVar(flags, &s.Step, chance.ParseDuration, "step-duration", "D", "", "the length of a full step (default: three call lengths, and at least 10s)")
	parsedVar(flags, &s.Precision, aboveZero(parseShare), "precision", "SHARE", human.Percent(capacity.DefaultPrecision, 1), "stop narrowing at this gap between a pass and a failure")
	flags.BoolVar(&s.Beyond, "beyond", false, "then offer 120%, 150% and 200% of the result, and time the recovery")
	o := addOverrides(cmd, targetSettings[:1], loadSettings, callSettings, siteSettings, networkSettings[1:]).withSet(cmd)
	c.addFlags(cmd)
	c.cluster.addControllerFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		d, err := o.open(args)
		if err != nil {
			return err
		}
		checked, search, err := capacity.Prepare(d, s)
		if err != nil {
			return err
		}
		c.Profile, c.Pilot, c.Repeat = checked, search, search.Repeat()
		return c.conduct()
	}
	return cmd
}

// aboveZero is for a setting whose zero would stand for its default.
func aboveZero(parse func(string) (float64, error)) func(string) (float64, error) {
	return func(text string) (float64, error) {
		v, err := parse(text)
		if err == nil && v == 0 {
			err = errors.New("it must be above zero")
		}
		return v, err
	}
}
