package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/capload/capload/bench"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/option"
)

func engineBenchCommand() *cobra.Command {
	var options bench.EngineOptions
	var out benchOutput[bench.Run]
	cmd := &cobra.Command{
		Use:   "engine",
		Short: "Find what rate this host can generate, and how accurately",
		Long: "Run whole prepaid calls over loopback, with the reference SCP in another process: first flat out on one core, " +
			"beside a bare socket that moves the same bytes, and then at set rates. It takes about a minute and a half.",
		Example: "  capload bench engine --transport sctp",
		Args:    cobra.NoArgs,
	}
	out.addFlags(cmd)
	option.Var(cmd.Flags(), &options.Time, chance.ParseDuration, "time", "D", "4s", "how long to measure each run")
	cmd.Flags().IntVar(&options.Open, "open", 0, "also run with about `N` open dialogues on 100,000 gsmSSFs; 2000000 needs 1 GB and another minute")
	option.Var(cmd.Flags(), &options.Transport, func(text string) (string, error) {
		transports := []string{"tcp", "sctp"}
		i, err := option.OneOf(transports)(text)
		return transports[max(0, i)], err
	}, "transport", "KIND", "tcp", "tcp or sctp")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		const columns = "%-24s %10s %9s %7s %9s %6s %11s %10s %10s"
		err := out.run(fmt.Sprintf(columns+"\n", "run", "calls/s", "ns/call", "× bare", "SCP ns", "cores", "allocs/call", "lag p99", "memory"), func(r bench.Run) string {
			return fmt.Sprintf(columns, engineCells(r)...)
		}, func(r bench.Run) string {
			name := strings.NewReplacer(", ", "/", " ", "-", ",", "", "/s", "-per-s").Replace(r.Name)
			return fmt.Sprintf("BenchmarkEngine/%s\t%d\t%.1f cpu-ns/call\t%.1f calls/s\t%.3f lag-p99-ms", name, max(1, r.Calls), r.NsPerCall, r.CallsPerS, r.LagP99Ms)
		}, func(report func(bench.Run)) error { return bench.Engine(cmd.Context(), options, report) })
		if err != nil {
			return &exitError{exitInvalid, err}
		}
		if out.format == tableFormat {
			concludeEngine(out.results)
		}
		return nil
	}
	return cmd
}

func engineCells(r bench.Run) []any {
	generator := r.Name != bench.BareSocket && r.Name != bench.BareTicking
	costed := r.SetCPS == 0 || r.SetCPS >= 1000 // below that, the cost is mostly that of the reports
	cell := func(known bool, text string) string {
		if !known {
			return "-"
		}
		return text
	}
	return []any{
		r.Name, human.Number(r.CallsPerS), cell(costed, human.Number(r.NsPerCall)), cell(r.AgainstBare > 0, fmt.Sprintf("%.2f", r.AgainstBare)),
		cell(generator && costed, human.Number(r.SCPNsPerCall)), fmt.Sprintf("%.2f", r.Cores), cell(generator && r.SetCPS == 0, fmt.Sprintf("%.4f", r.AllocsPerCall)),
		cell(r.SetCPS > 0, human.Ms(r.LagP99Ms)), cell(generator, human.Bytes(r.RSSBytes)),
	}
}

func concludeEngine(runs []bench.Run) {
	byName, worst, steady := map[string]bench.Run{}, 0.0, bench.Run{}
	for _, r := range runs {
		byName[r.Name] = r
		if r.Failed > 0 {
			warn(fmt.Sprintf("%s: %s failed or were dropped", r.Name, human.Plural(r.Failed, "call")))
		} else if r.SetCPS > 0 {
			worst, steady = max(worst, math.Abs(r.CallsPerS/r.SetCPS-1)), r
		}
	}
	top := byName[bench.Saturated]
	fmt.Printf("\nOne core generates %s calls/s, at %.1f times the CPU of a bare socket.\n", human.Number(top.CallsPerS), top.AgainstBare)
	bare := byName[bench.BareSocket]
	if top.PacketsPerMessage > 0 {
		fmt.Printf("A message takes %.2f SCTP packets on loopback. The bare socket takes %.2f, and carries %s calls/s.\n",
			top.PacketsPerMessage, bare.PacketsPerMessage, human.Number(bare.CallsPerS))
	}
	fmt.Printf("The dashboard and failure capture change its cost by %+.1f%%, and a profile's features by %+.1f%%.\n", 100*(byName[bench.Watched].Against-1), 100*(byName[bench.Featured].Against-1))
	if many, ok := byName[bench.Crowded]; ok {
		fmt.Printf("With %s open, a call costs %.2f times as much, and a dialogue takes %d bytes.\n", human.Count(many.Open), many.Against, many.RSSBytes/max(1, many.PeakOpen))
	}
	fmt.Printf("Set rates up to %s calls/s were met to within %.3f%%, with a send lag p99 of %s at the highest.\n", human.Number(steady.SetCPS), 100*worst, human.Ms(steady.LagP99Ms))
}
