package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"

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
  op/NAME        each operation's argument; op/inap/NAME for INAP

The table leaves out the operations, and on the built-in messages the single layers, unless there is --all or --filter.
The other formats have everything.`,
		Example: "  capload bench\n  capload bench --all\n  capload bench trace.pcap --filter '^stack' --format benchstat --count 6\n  capload bench engine",
		Args:    cobra.MaximumNArgs(1),
	}
	out.addFlags(cmd)
	option.Var(cmd.Flags(), &options.Time, chance.ParseDuration, "time", "D", "100ms", "how long to run each")
	option.Var(cmd.Flags(), &options.Filter, regexp.Compile, "filter", "REGEXP", "", "run only those whose names match")
	all := cmd.Flags().Bool("all", false, "also time each layer and each operation")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		summary := !*all && options.Filter == nil && !out.json && out.format == tableFormat
		switch {
		case summary && len(args) == 0:
			options.Filter = regexp.MustCompile(`^(begin|initialDP|encoding-asn1|stack)/`)
		case summary:
			options.Filter = regexp.MustCompile(`^(stack|m3ua|sccp|tcap)/`)
		}
		if options.Filter == nil && out.format == tableFormat && !out.json {
			fmt.Fprintln(os.Stderr, "timing every case in turn; the results come at the end")
		}
		capture := benchCapture{again: out.count > 1}
		columns := "%-56s %5v %9s %14s %9s %9v"
		if summary {
			columns = "%-22s %5v %9s %14s %9s %9v"
		}
		err := out.run(fmt.Sprintf(columns+"\n", "benchmark", "cores", "ns/op", "messages/s", "MB/s", "allocs/op"), func(r bench.Result) string {
			return fmt.Sprintf(columns, r.Name, r.Cores, human.Number(r.NsPerOp), human.Number(r.MessagesPerS), human.Number(r.MBPerS), r.AllocsPerOp)
		}, func(r bench.Result) string {
			return fmt.Sprintf("BenchmarkCodecs/%s-%d\t%d\t%.2f ns/op\t%.2f MB/s\t%.0f B/op\t%.0f allocs/op", r.Name, r.Cores, r.Messages, r.NsPerOp, r.MBPerS, r.AllocBytesPerOp, r.AllocsPerOp)
		}, func(report func(bench.Result)) error {
			if len(args) == 0 {
				return bench.Codecs(options, report)
			}
			return capture.run(args[0], options, report)
		})
		if err == nil && summary {
			fmt.Println("\n--all has each layer and each operation. `capload bench engine` finds what call rate this host can generate.")
		}
		return err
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
		options.Books = booksAloud{}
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

type booksAloud struct{}

func (booksAloud) Say(notes, warnings []string) {
	sayBooks(trace.Books{Notes: notes, Warnings: warnings})
}
