package main

import (
	"fmt"
	"math"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
)

func completeProfile(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return profile.BuiltIns(), cobra.ShellCompDirectiveDefault
}

func profileCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "profile", Short: "List, show, check and make profiles", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(
		&cobra.Command{Use: "list", Short: "List the built-in profiles", Args: cobra.NoArgs, RunE: listProfiles},
		&cobra.Command{
			Use: "show [NAME]", Short: "Print a built-in profile, with comments, to start from", Args: cobra.MaximumNArgs(1),
			Example: "  capload profile show busy-hour > my.yaml", ValidArgsFunction: completeProfile, RunE: showProfile,
		},
		checkCommand(), fromPcapCommand(),
		&cobra.Command{Use: "schema", Short: "Print the JSON Schema of a profile, for editors", Args: cobra.NoArgs, RunE: func(*cobra.Command, []string) error {
			_, err := os.Stdout.Write(profile.Schema())
			return err
		}},
	)
	return cmd
}

func listProfiles(*cobra.Command, []string) error {
	for _, name := range profile.BuiltIns() {
		text, _ := profile.BuiltIn(name)
		d, err := profile.Read(name, strings.NewReader(text))
		if err != nil {
			return err
		}
		fmt.Printf("%-20s%s\n", name, d.Description)
	}
	return nil
}

func showProfile(_ *cobra.Command, args []string) error {
	text, builtIn := profile.BuiltIn(profileName(args))
	if !builtIn { // a file is shown with its defaults spelled out
		d, err := profile.Open(args[0])
		if err == nil {
			err = d.Faults()
		}
		if err != nil {
			return err
		}
		checked, _ := d.Check(engine.Whole) // its mistakes are for `profile check`
		warn(checked.Warnings...)
		text = d.Resolved()
	}
	_, err := fmt.Print(text)
	return err
}

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "check [PROFILE]", Short: "Find a profile's mistakes, and say what running it takes", Args: cobra.MaximumNArgs(1), ValidArgsFunction: completeProfile}
	o := addOverrides(cmd, runSettings).withSet(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		d, err := o.open(args)
		if err != nil {
			return err
		}
		checked, err := d.Check(engine.Whole)
		if err != nil {
			return err
		}
		warn(checked.Warnings...)
		printEstimate(checked)
		return nil
	}
	return cmd
}

func printEstimate(c *profile.Checked) {
	e, p := &c.Estimate, c.Plan
	length := "until stopped"
	if !math.IsInf(e.Calls, 0) {
		length = fmt.Sprintf("%s, %s calls", chance.FormatDuration(e.Length.Round(time.Millisecond)), human.Number(e.Calls))
	}
	var mix []string
	for i, name := range c.Rules.Types {
		mix = append(mix, name+" "+human.Percent(p.Mix.Share(i), 1))
	}
	fmt.Printf("%s is valid\n", human.Text(c.Document.Name))
	for _, row := range [][2]string{
		{"length", length},
		{"peak rate", fmt.Sprintf("%s calls/s, %s BHCA", human.Number(e.PeakRate), human.Short(e.PeakRate*3600))},
		{"mix", strings.Join(mix, ", ")},
		{"open dialogues", fmt.Sprintf("about %s at the peak, lasting %s on average", human.Number(e.Open), chance.FormatDuration(e.Life.Round(time.Second/10)))},
		{"messages/s", fmt.Sprintf("about %s at the peak, both ways, at one charging period a call", human.Number(e.PeakRate*e.MessagesPerCall))},
		{"subscribers", fmt.Sprintf("%s on %s", human.Count(p.SSF.Subscribers.Size), human.Plural(p.SSF.Switches.Len(), "gsmSSF"))},
		{"memory", "about " + human.Bytes(e.Memory)},
	} {
		fmt.Printf("  %-15s %s\n", row[0], human.Text(row[1]))
	}
}
