package main

import (
	"bytes"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/input/infer"
)

func fromPcapCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "from-pcap FILE",
		Short:   "Print a profile that imitates a capture of real traffic",
		Long:    "Print a profile with a capture's addressing, versions, service keys, InitialDP shape, mix and timings. Subscribers' identities are replaced.",
		Example: "  capload profile from-pcap busy-hour.pcapng > my.yaml",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			f, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer f.Close()
			var out bytes.Buffer
			warnings, err := infer.Profile(&out, f)
			if warn(warnings...); err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			_, err = out.WriteTo(os.Stdout)
			return err
		},
	}
}
