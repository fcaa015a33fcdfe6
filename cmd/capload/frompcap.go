package main

import (
	"bytes"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/input/infer"
	"github.com/capload/capload/internal/input/option"
)

func fromPcapCommand() *cobra.Command {
	var assumed infer.Assumed
	cmd := &cobra.Command{
		Use:   "from-pcap FILE",
		Short: "Print a profile that imitates a capture of real traffic",
		Long: "Print a profile with a capture's addressing, versions, service keys, InitialDP shape, mix and timings. " +
			"It imitates calls, SMS, GPRS and USSD. Subscribers' identities are replaced. FILE is pcap or pcapng; - is standard input.",
		Example: "  capload profile from-pcap busy-hour.pcapng > my.yaml",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			name, in, err := openInput(args[0])
			if err != nil {
				return err
			}
			defer in.Close()
			var out bytes.Buffer
			books, err := infer.Profile(&out, in, assumed)
			sayBooks(books)
			if err != nil {
				return fmt.Errorf("%s%w", name, err)
			}
			_, err = out.WriteTo(os.Stdout)
			return err
		},
	}
	option.Var(cmd.Flags(), &assumed.Version, parseINAP, "inap", "cs1|cs2", "", inapHelp)
	addSS7Flag(cmd, &assumed.SS7)
	return cmd
}
