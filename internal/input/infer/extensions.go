package infer

import (
	"bytes"
	"fmt"

	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/sccp"
)

// An SCP may need a vendor's extensions, but nobody else can say which of their
// values are somebody's. So their structure is copied, with the identifiers and
// whatever is too short to be a number. Every other value keeps only its length.

// longestCode is the most octets of a value that is taken for a code or a flag.
const longestCode = 2

// maxDepth bounds the nesting that is followed.
const maxDepth = 16

// extensionsOf returns the extensions of an INAP InitialDP, as a profile writes them, or "".
func extensionsOf(version camel.Version, argument camel.Value) (text string, masked bool) {
	arg, ok := argument.(*camel.InitialDPArg)
	if !ok || !camel.IsINAP(version) || len(arg.Extensions) == 0 {
		return "", false
	}
	copied := bytes.Clone(arg.Extensions)
	maskValues(copied, 0)
	return fmt.Sprintf("0x%x", copied), !bytes.Equal(copied, arg.Extensions)
}

func maskValues(elements []byte, depth int) {
	const typeOfExtension, nines = 1, 0x99
	for len(elements) > 0 {
		tag, content, rest := ber.Next(elements)
		switch {
		case tag == 0:
			content, rest = elements, nil
		case tag&ber.Constructed != 0 && depth < maxDepth:
			maskValues(content, depth+1)
			content = nil
		case len(content) <= longestCode || depth == typeOfExtension && (tag == ber.TagOID || tag == ber.TagInteger):
			content = nil
		}
		for i := range content {
			content[i] = nines
		}
		elements = rest
	}
}

// describeINAP carries over what vendors choose for themselves.
func (t *observedType) describeINAP(c *profile.Call) {
	c.Name = fmt.Sprintf("%s-%s-key%d", c.Kind, c.INAP, c.ServiceKey)
	if context, err := profile.ParseContext(t.context); err == nil {
		c.Context = &context
	}
	for i, setting := range []**int{&c.SCPSSN, &c.SSFSSN} {
		if ssn := t.subsystems[i]; ssn > sccp.ManagementSSN {
			*setting = new(int(ssn))
		}
	}
}
