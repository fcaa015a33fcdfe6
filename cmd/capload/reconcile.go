package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // for --timezone, on hosts that have no zone files

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/input/option"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/run/reconcile"
)

func reconcileCommand() *cobra.Command {
	o := reconcile.Defaults()
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "reconcile RECORDS CDRS",
		Short: "Check an SCP's CDRs against the call records, and exit 1 if they disagree",
		Long: `Check an SCP's CDR export against the file that --records wrote. Either may be gzipped.

Calls are matched by call reference; else by subscriber and time; else each
subscriber's totals are compared. A column is a heading, a place counted from 1, or none.

Exit codes: 0 the books agree; 1 they do not; 2 bad flags or input.`,
		Example: `  capload reconcile calls.csv.gz export.csv
  capload reconcile calls.csv export.csv --duration-column Dauer --timezone Europe/Berlin --prefix 49 --rounding minute
  capload reconcile --records agent1.csv --records agent2.csv --cdrs 'cdr/*.csv' --json`,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&o.Records, "records", nil, "a `FILE` of call records, or a pattern (repeatable)")
	flags.StringArrayVar(&o.CDRs, "cdrs", nil, "a `FILE` of CDRs, or a pattern (repeatable)")
	addExportFlags(flags, &o)
	addMatchFlags(flags, &o)
	flags.BoolVar(&asJSON, "json", false, "print the result as JSON")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := placeFiles(&o, args); err != nil {
			return err
		}
		result, err := reconcile.Run(o)
		if err != nil {
			return err
		}
		if asJSON {
			out := json.NewEncoder(os.Stdout)
			out.SetIndent("", "  ")
			err = out.Encode(result)
		} else {
			report.Reconciled(os.Stdout, result, textStyle())
		}
		if err == nil && !result.Agree {
			return &exitError{code: exitFail}
		}
		return err
	}
	return cmd
}

func addExportFlags(flags *pflag.FlagSet, o *reconcile.Options) {
	c := &o.Columns
	for _, column := range []struct {
		target     *string
		name, help string
	}{
		{&c.MSISDN, "msisdn", "the charged subscriber"}, {&c.IMSI, "imsi", "the IMSI, used if there is no MSISDN"}, {&c.Reference, "reference", "the call reference"},
		{&c.Start, "start", "the time of the start, the answer or the end"}, {&c.Date, "date", "the date, if that is apart from the time"},
		{&c.Duration, "duration", "the duration charged"}, {&c.Octets, "octets", "the volume charged"},
	} {
		flags.StringVar(column.target, column.name+"-column", "", "the export's `COLUMN` for "+column.help)
	}
	option.Var(flags, &o.Unit, reconcile.ParseUnit, "unit", "UNIT", "", "of a duration: ms, tenths, seconds, minutes (default: as its heading says, or seconds)")
	option.Var(flags, &o.OctetUnit, parsePositive, "octet-unit", "N", "", "the octets in a unit of volume, such as 1024 (default 1)")
	option.Var(flags, &o.Zone, reconcile.ParseZone, "timezone", "ZONE", "UTC", "of times that name none: Europe/Berlin, +02:00, local")
	option.Var(flags, &o.Prefix, reconcile.CheckPrefix, "prefix", "DIGITS", "", "what the export's numbers lack, such as a country code, or have besides")
	option.Var(flags, &o.Rounding, reconcile.ParseRounding, "rounding", "STEP", "none", "how the tariff rounds a call up: second, minute, 6s, 60/1")
	flags.StringArrayVar(&o.Types, "type", nil, "check only the calls of the type `NAME` (repeatable)")
}

func addMatchFlags(flags *pflag.FlagSet, o *reconcile.Options) {
	methods := []string{string(reconcile.Best), string(reconcile.ByReference), string(reconcile.ByTime), string(reconcile.ByTotals)}
	option.Var(flags, &o.Method, func(text string) (reconcile.Method, error) {
		i, err := option.OneOf(methods)(text)
		return reconcile.Method(methods[i]), err
	}, "match", "HOW", string(o.Method), strings.Join(methods, ", "))
	option.Var(flags, &o.Offset, parseOffset, "clock-offset", "D", "", "how far the SCP's clock is ahead, such as 90s or -2m (default: found from the calls)")
	option.Var(flags, &o.Window, chance.ParseDuration, "window", "D", chance.FormatDuration(o.Window), "how far a CDR's time may then be from its call's")
	option.Var(flags, &o.Tolerance, chance.ParseDuration, "tolerance", "D", chance.FormatDuration(o.Tolerance), "how far a call's charge may be from what it used")
	option.Var(flags, &o.MaxWrong, option.Share, "max-wrong", "SHARE", "", "the share of calls that may be wrong (default: none)")
	flags.BoolVar(&o.AllAnswered, "all-answered", false, "expect a CDR for every answered call and message, even if the SCP granted nothing")
	option.Var(flags, &o.Examples, func(text string) (int, error) {
		n, err := strconv.ParseUint(text, 10, 64)
		if err != nil || n > maxExamples {
			return 0, fmt.Errorf("write a number up to %d", maxExamples)
		}
		return int(n), nil
	}, "examples", "N", fmt.Sprint(o.Examples), "how many calls to list for each fault")
}

const maxExamples = 100_000

func parsePositive(text string) (int64, error) {
	n, err := strconv.ParseInt(text, 10, 32)
	if err != nil || n < 1 {
		return 0, errors.New("write a whole number, from 1")
	}
	return n, nil
}

func parseOffset(text string) (*time.Duration, error) {
	size, behind := strings.CutPrefix(text, "-")
	d, err := chance.ParseDuration(strings.TrimPrefix(size, "+"))
	if behind {
		d = -d
	}
	return &d, err
}

// placeFiles gives the arguments to the sides that have no flag, and expands patterns.
func placeFiles(o *reconcile.Options, args []string) error {
	switch {
	case len(args) == 0:
	case len(args) == 2:
		o.Records, o.CDRs = append(args[:1:1], o.Records...), append(args[1:], o.CDRs...)
	case len(args) == 1 && o.Records == nil:
		o.Records = args
	case len(args) == 1 && o.CDRs == nil:
		o.CDRs = args
	default:
		return errors.New("for several files, give --records or --cdrs before each, or a pattern in quotes")
	}
	if o.Records == nil || o.CDRs == nil {
		return errors.New("give the call records and the SCP's export, as in: capload reconcile calls.csv export.csv")
	}
	o.Records, o.CDRs = expand(o.Records), expand(o.CDRs)
	return nil
}

// expand leaves a name that matches nothing, for the error that opening it gives.
func expand(patterns []string) (paths []string) {
	for _, pattern := range patterns {
		matches, _ := filepath.Glob(pattern) // a bad pattern may be a good name
		if _, err := os.Stat(pattern); err == nil || len(matches) == 0 {
			matches = []string{pattern}
		}
		paths = append(paths, matches...)
	}
	return paths
}
