package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/capload/capload/bench"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/option"
	"github.com/capload/capload/internal/output/runfolder"
	"github.com/capload/capload/internal/trace"
)

type benchFormat int

const (
	tableFormat benchFormat = iota
	jsonFormat
	benchstatFormat
)

// benchOutput prints results as they come or, for JSON, together at the end.
type benchOutput[T any] struct {
	format  benchFormat
	json    bool
	count   int
	results []T
}

func (o *benchOutput[T]) addFlags(cmd *cobra.Command) {
	option.Var(cmd.Flags(), &o.format, func(text string) (benchFormat, error) {
		i, err := option.OneOf([]string{"table", "json", "benchstat"})(text)
		return benchFormat(i), err
	}, "format", "KIND", "table", "table, json or benchstat")
	cmd.Flags().BoolVar(&o.json, "json", false, "the same as --format json")
	cmd.Flags().IntVar(&o.count, "count", 1, "run everything `N` times, for benchstat")
}

func (o *benchOutput[T]) run(head string, row, benchstat func(T) string, once func(report func(T)) error) error {
	if o.json {
		o.format = jsonFormat
	}
	for range max(1, o.count) {
		err := once(func(r T) {
			if len(o.results) == 0 {
				fmt.Print([...]string{tableFormat: head, jsonFormat: "", benchstatFormat: "goos: " + runtime.GOOS + "\ngoarch: " + runtime.GOARCH + "\npkg: capload\n"}[o.format])
			}
			o.results = append(o.results, r)
			switch o.format {
			case tableFormat:
				fmt.Println(row(r))
			case benchstatFormat:
				fmt.Println(benchstat(r))
			}
		})
		if err != nil {
			return err
		}
	}
	switch {
	case len(o.results) == 0:
		return errors.New("--filter matches no benchmark")
	case o.format == jsonFormat:
		return runfolder.EncodeJSON(os.Stdout, o.results, "  ")
	}
	return nil
}

func benchCommand() *cobra.Command {
	var options bench.Options
	var out benchOutput[bench.Result]
	cmd := &cobra.Command{
		Use:   "bench [CAPTURE]",
		Short: "Measure codec throughput, or what rate this host can generate",
		Long: `Time encoding and decoding, on built-in messages or on those of a capture or a paste; - is standard input.

  begin          a 176-byte TCAP Begin, with every field of its InitialDP
  initialDP      that InitialDP alone, and encoding-asn1 beside it as a baseline
  stack          M3UA, SCCP, TCAP and CAP together, over the five messages of a prepaid call
  m3ua, sccp, tcap   each layer alone
  op/NAME        each operation's argument`,
		Example: "  capload bench\n  capload bench trace.pcap --filter '^stack' --format benchstat --count 6\n  capload bench engine",
		Args:    cobra.MaximumNArgs(1),
	}
	out.addFlags(cmd)
	option.Var(cmd.Flags(), &options.Time, chance.ParseDuration, "time", "D", "100ms", "how long to run each")
	option.Var(cmd.Flags(), &options.Filter, regexp.Compile, "filter", "REGEXP", "", "run only those whose names match")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		capture := benchCapture{again: out.count > 1}
		const columns = "%-52s %5v %9s %14s %9s %9v"
		return out.run(fmt.Sprintf(columns+"\n", "benchmark", "cores", "ns/op", "messages/s", "MB/s", "allocs/op"), func(r bench.Result) string {
			return fmt.Sprintf(columns, r.Name, r.Cores, human.Number(r.NsPerOp), human.Number(r.MessagesPerS), human.Number(r.MBPerS), r.AllocsPerOp)
		}, func(r bench.Result) string {
			return fmt.Sprintf("BenchmarkCodecs/%s-%d\t%d\t%.2f ns/op\t%.2f MB/s\t%.0f B/op\t%.0f allocs/op", r.Name, r.Cores, r.Messages, r.NsPerOp, r.MBPerS, r.AllocBytesPerOp, r.AllocsPerOp)
		}, func(report func(bench.Result)) error {
			if len(args) == 0 {
				return bench.Codecs(options, report)
			}
			return capture.run(args[0], options, report)
		})
	}
	cmd.AddCommand(engineBenchCommand())
	return cmd
}

// benchCapture is the input of a benchmark that may be run several times.
type benchCapture struct {
	again bool
	runs  int
	piped []byte // standard input, if it is needed again
}

func (c *benchCapture) run(path string, options bench.Options, report func(bench.Result)) error {
	name, in, err := openInput(path)
	if err != nil {
		return err
	}
	defer in.Close()
	options.Capture = in
	if c.runs == 0 {
		options.Books = func(notes, warnings []string) { sayBooks(trace.Books{Notes: notes, Warnings: warnings}) }
	}
	if path == "-" && c.again {
		if c.runs == 0 {
			c.piped, err = io.ReadAll(in)
		}
		options.Capture = bytes.NewReader(c.piped)
	}
	c.runs++
	if err == nil {
		err = bench.Codecs(options, report)
	}
	if err != nil {
		return fmt.Errorf("%s%w", name, err)
	}
	return nil
}

func engineBenchCommand() *cobra.Command {
	var options bench.EngineOptions
	var out benchOutput[bench.Run]
	cmd := &cobra.Command{
		Use:   "engine",
		Short: "Find what rate this host can generate, and how accurately",
		Long: "Run whole prepaid calls over loopback TCP, with the reference SCP in another process: first flat out on one core, " +
			"beside a bare socket that moves the same bytes, and then at set rates. It takes about a minute.",
		Args: cobra.NoArgs,
	}
	out.addFlags(cmd)
	option.Var(cmd.Flags(), &options.Time, chance.ParseDuration, "time", "D", "4s", "how long to measure each run")
	cmd.Flags().IntVar(&options.Open, "open", 0, "also run with about `N` open dialogues on 100,000 gsmSSFs; 2000000 needs 1 GB and another minute")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		const columns = "%-24s %10s %9s %9s %6s %11s %10s %10s"
		err := out.run(fmt.Sprintf(columns+"\n", "run", "calls/s", "ns/call", "SCP ns", "cores", "allocs/call", "lag p99", "memory"), func(r bench.Run) string {
			cells := []any{r.Name, human.Number(r.CallsPerS), human.Number(r.NsPerCall), human.Number(r.SCPNsPerCall), fmt.Sprintf("%.2f", r.Cores),
				fmt.Sprintf("%.4f", r.AllocsPerCall), human.Ms(r.LagP99Ms), human.Bytes(r.RSSBytes)}
			switch {
			case r.Name == bench.BareSocket:
				cells[3], cells[5], cells[6], cells[7] = "-", "-", "-", "-"
			case r.SetCPS == 0:
				cells[6] = "-"
			default: // the cost is mostly that of waking up, and says little
				cells[2], cells[3], cells[5] = "-", "-", "-"
			}
			return fmt.Sprintf(columns, cells...)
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
	fmt.Printf("\nOne core generates %s calls/s, at %.1f times the CPU of a bare socket.\n", human.Number(top.CallsPerS), top.NsPerCall/byName[bench.BareSocket].NsPerCall)
	fmt.Printf("The dashboard and failure capture change its cost by %+.1f%%, and a profile's features by %+.1f%%.\n", 100*(byName[bench.Watched].Against-1), 100*(byName[bench.Featured].Against-1))
	if many, ok := byName[bench.Crowded]; ok {
		fmt.Printf("With %s open, a call costs %.2f times as much, and a dialogue takes %d bytes.\n", human.Count(many.Open), many.Against, many.RSSBytes/max(1, many.PeakOpen))
	}
	fmt.Printf("Set rates up to %s calls/s were met to within %.3f%%, with a send lag p99 of %s at the highest.\n", human.Number(steady.SetCPS), 100*worst, human.Ms(steady.LagP99Ms))
}
