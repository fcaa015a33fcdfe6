package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/option"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/trace/paste"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
)

func decodeCommand() *cobra.Command {
	var asJSON bool
	var decoder trace.Decoder
	cmd := &cobra.Command{
		Use:   "decode HEX|FILE",
		Short: "Print messages, from hex or from a capture",
		Long: `Print messages. FILE is pcap, pcapng or text; - is standard input.

HEX, or the text, may start at any layer: a whole frame, M3UA, M2UA, M2PA, SUA, MTP3, SCCP, TCAP, a lone
component or, with --operation, a bare argument. It may be plain hex on one line or wrapped, a dump with
offsets, a C array, Java's signed bytes, or ASN.1's '...'H.

The exit code is 2 if anything could not be decoded; the rest is still printed.`,
		Example: "  capload decode 64144904000000016c0ca10a02010302011604028090\n  capload decode --operation releaseCall 04028090\n  capload decode trace.pcapng --json",
		Args:    cobra.MinimumNArgs(1),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one line of JSON for each TCAP message")
	option.Var(cmd.Flags(), &decoder.Version, option.CAP, "cap", "1|2|3|4", "", "the version of dialogues whose start is missing (default: the latest that fits)")
	option.Var(cmd.Flags(), &decoder.Version, parseINAP, "inap", "cs1|cs2", "", inapHelp)
	addSS7Flag(cmd, &decoder.SS7)
	cmd.MarkFlagsMutuallyExclusive("cap", "inap")
	option.Var(cmd.Flags(), &decoder.Operation, trace.ParseOperation, "operation", "NAME", "", "take the hex as a bare argument of this operation, such as initialDP")
	cmd.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		if negativeByte.MatchString(err.Error()) {
			return errors.New("a negative number looks like a flag: put -- before the octets")
		}
		return explainFlag(cmd, err)
	})
	cmd.RunE = func(_ *cobra.Command, args []string) error { return decode(&decoder, args, asJSON) }
	return cmd
}

// addSS7Flag is for the commands that read captures.
func addSS7Flag(cmd *cobra.Command, variant *ber.Opt[m3ua.Variant]) {
	option.Var(cmd.Flags(), variant, func(text string) (ber.Opt[m3ua.Variant], error) {
		i, err := option.OneOf(m3ua.VariantNames)(strings.ToLower(text))
		return ber.Some(m3ua.Variant(i)), err
	}, ss7Setting.flag, ss7Setting.value, "", "the variant of MTP3 and SCCP (default: what each message looks like)")
}

const inapHelp = "read as INAP every dialogue whose context is unknown or missing (default: those that look like it)"

func parseINAP(text string) (camel.Version, error) {
	set, err := profile.ParseCapabilitySet(text)
	return camel.Version(set), err
}

var negativeByte = regexp.MustCompile(`unknown shorthand flag: '\d'`)

func decode(decoder *trace.Decoder, args []string, asJSON bool) error {
	name, in, err := openInput(strings.Join(args, " "))
	isPaste := err != nil && !errors.Is(err, os.ErrPermission)
	if isPaste {
		name = ""
		in, err = openPaste(strings.Join(args, " "))
	}
	if err != nil {
		return err
	}
	defer in.Close()
	out, width := bufio.NewWriter(os.Stdout), terminalWidth()
	var count, bad int
	var first error
	_, err = decoder.Read(in, func(m *trace.Message) {
		count++
		if problem := m.Problem(); problem != nil {
			bad, first = bad+1, cmp.Or(first, problem)
		}
		if !asJSON {
			fmt.Fprintln(out, m.Text(width))
		} else if m.Link == nil && !m.Management.Set {
			_ = json.NewEncoder(out).Encode(m) // Flush reports a failed write
		}
	})
	err = errors.Join(err, out.Flush())
	books := decoder.Books()
	if count == 0 && err != nil || isPaste && count == 1 { // the total would say nothing
		books.Notes = books.Notes[1:]
	}
	sayBooks(books)
	switch {
	case err != nil:
		return fmt.Errorf("%s%w", name, err)
	case bad > 0:
		return fmt.Errorf("%s%d of %s could not be decoded; the first: %w", name, bad, human.Plural(count, "message"), first)
	case count == 0 && isPaste && len(books.Warnings) > 0:
		return errors.New("it could not be decoded")
	case count == 0:
		warn(name + "no SCCP message found")
	}
	return nil
}

func sayBooks(b trace.Books) {
	for _, note := range b.Notes {
		say("%s", note)
	}
	warn(b.Warnings...)
}

// openInput opens a file, or standard input for -. The name is for the start of a complaint.
func openInput(path string) (name string, in io.ReadCloser, err error) {
	if path == "-" {
		return "", os.Stdin, nil
	}
	in, err = os.Open(path)
	return path + ": ", in, err
}

// openPaste is for an argument that is not the name of a file.
func openPaste(text string) (io.ReadCloser, error) {
	if _, err := paste.Read(strings.NewReader(text), func(paste.Piece) {}); err != nil {
		return nil, fmt.Errorf("%s is neither a file nor hex: %s", human.Excerpt(text), strings.TrimPrefix(err.Error(), "line 1 is not hex: "))
	}
	return io.NopCloser(strings.NewReader(text)), nil
}
