package main

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/option"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/output/runfolder"
)

func compareCommand() *cobra.Command {
	tolerance, noise := 0.1, time.Millisecond
	cmd := &cobra.Command{
		Use:   "compare A B",
		Short: "Set two runs side by side, and exit 1 if B is a regression",
		Long: "Set two runs side by side. A regression is a change beyond both the tolerance and the runs' own noise, or a lost pass. " +
			"Where the runs are too short to tell, it says so.\n\nThe exit code is 1 for a regression, and 4 if A passed and B is invalid.",
		Args: cobra.ExactArgs(2),
	}
	option.Var(cmd.Flags(), &tolerance, parseTolerance, "tolerance", "SHARE", "10%", "how much worse than A's a figure of B may be")
	option.Var(cmd.Flags(), &noise, chance.ParseDuration, "noise", "D", "1ms", "a latency may always rise by this much")
	cmd.RunE = func(_ *cobra.Command, dirs []string) error {
		var runs [2]*runfolder.Result
		for i, dir := range dirs {
			var err error
			if runs[i], err = runfolder.Read(dir); err != nil {
				return err
			}
		}
		fmt.Printf("A  %s\nB  %s\n", human.Text(dirs[0]), human.Text(dirs[1]))
		c := report.Compare(runs[0], runs[1], report.Tolerance{Share: tolerance, NoiseMs: noise.Seconds() * 1000})
		c.Write(os.Stdout, textStyle())
		switch {
		case len(c.Regressions) > 0:
			return &exitError{code: exitFail}
		case c.Invalid:
			return &exitError{code: exitInvalid}
		}
		return nil
	}
	return cmd
}

// parseTolerance is option.Share, but a percentage may be above 100.
func parseTolerance(text string) (float64, error) {
	var percent float64
	if _, err := fmt.Sscanf(text, "%g%%", &percent); err == nil && percent > 100 {
		return percent / 100, nil
	}
	return option.Share(text)
}
