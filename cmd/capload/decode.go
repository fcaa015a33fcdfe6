package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/camel"
)

func decodeCommand() *cobra.Command {
	var asJSON bool
	var decoder trace.Decoder
	cmd := &cobra.Command{
		Use:   "decode HEX|FILE",
		Short: "Print messages, from hex or from a capture",
		Long: "Print messages. HEX is one M3UA, SCCP or TCAP message. FILE is pcap, pcapng, or text with a message in hex on each line; " +
			"- is standard input.\n\nThe exit code is 2 if anything could not be decoded; the rest is still printed.",
		Example: "  capload decode 64144904000000016c0ca10a02010302011604028090\n  capload decode trace.pcapng --json",
		Args:    cobra.MinimumNArgs(1),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one line of JSON for each TCAP message")
	parsedVar(cmd.Flags(), &decoder.Version, func(text string) (camel.Version, error) {
		i, err := oneOf([]string{"2", "3", "4"})(text)
		return camel.V2 + camel.Version(i), err
	}, "cap", "2|3|4", "", "the version of dialogues whose start is missing (default: the latest that fits)")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		name, in, err := openMessages(args)
		if err != nil {
			return err
		}
		defer in.Close()
		out, width := bufio.NewWriter(os.Stdout), terminalWidth()
		var count, bad int
		var first error
		warnings, err := decoder.Read(in, func(m *trace.Message) {
			if count++; m.Problem() != nil {
				if bad++; first == nil {
					first = m.Problem()
				}
			}
			if !asJSON {
				fmt.Fprintln(out, m.Text(width))
			} else if m.Link == nil && !m.Management.Set {
				_ = json.NewEncoder(out).Encode(m) // Flush reports a failed write
			}
		})
		err = errors.Join(err, out.Flush())
		switch warn(warnings...); {
		case err != nil:
			return fmt.Errorf("%s%w", name, err)
		case bad > 0:
			return fmt.Errorf("%s%d of %s could not be decoded; the first: %w", name, bad, human.Plural(count, "message"), first)
		case count == 0:
			warn(name + "no SCCP message found")
		}
		return nil
	}
	return cmd
}

// openMessages returns the input, and its name for the start of a complaint.
func openMessages(args []string) (string, io.ReadCloser, error) {
	text := strings.Join(args, " ")
	if text == "-" {
		return "", io.NopCloser(os.Stdin), nil
	}
	f, err := os.Open(text)
	if err == nil {
		return text + ": ", f, nil
	}
	if _, hexErr := trace.ParseHex(text); hexErr != nil && errors.Is(err, os.ErrPermission) {
		return "", nil, err
	} else if hexErr != nil {
		return "", nil, fmt.Errorf("%s is neither a file nor hex: %w", human.Excerpt(text), hexErr)
	}
	return "", io.NopCloser(strings.NewReader(strings.ReplaceAll(text, "\n", " "))), nil
}
