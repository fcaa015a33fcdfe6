package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/option"
	"github.com/capload/capload/internal/run/capacity"
	"github.com/capload/capload/traffic"
)

func capacityCommand() *cobra.Command {
	var s traffic.Search
	c := loadFlags{Options: traffic.Options{Search: &s}}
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
	option.Var(flags, &s.From, aboveZero(option.Rate), "from", "N", fmt.Sprint(capacity.DefaultFrom), "the first rate, in calls/s")
	option.Var(flags, &s.To, aboveZero(option.Rate), "to", "N", fmt.Sprint(capacity.DefaultTo), "never go above this rate")
	option.Var(flags, &s.Step, chance.ParseDuration, "step-duration", "D", "", "the length of a full step (default: three call lengths, and at least 10s)")
	option.Var(flags, &s.Precision, aboveZero(option.Share), "precision", "SHARE", human.Percent(capacity.DefaultPrecision, 1), "stop narrowing at this gap between a pass and a failure")
	flags.BoolVar(&s.Beyond, "beyond", false, "then offer 120%, 150% and 200% of the result, and time the recovery")
	o := addOverrides(cmd, targetSettings[:1], loadSettings, callSettings, siteSettings, networkSettings[1:]).withSet(cmd)
	c.addFlags(cmd)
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
