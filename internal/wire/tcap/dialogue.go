package tcap

import "github.com/capload/capload/internal/wire/ber"

// DialogueKind is the APDU in a dialogue portion, valued as its tag.
type DialogueKind uint8

// The dialogue APDUs (Q.773 3.2.1).
const (
	NoDialogue       DialogueKind = 0
	DialogueRequest  DialogueKind = 0x60 // AARQ
	DialogueResponse DialogueKind = 0x61 // AARE
	DialogueAbort    DialogueKind = 0x64 // ABRT
)

// Diagnostic says why a dialogue was refused.
type Diagnostic uint8

// The diagnostics of a dialogue service user.
const (
	NoDiagnostic Diagnostic = iota
	NoReasonGiven
	ContextNotSupported // from the provider, this value is no-common-dialogue-portion
)

// Dialogue is a dialogue portion.
type Dialogue struct {
	Kind            DialogueKind
	Refused         bool       // response
	Diagnostic      Diagnostic // response
	FromProvider    bool       // the source of a response's diagnostic, or of an abort
	Context         ber.OID    // request, response
	UserInformation []byte     // encoded EXTERNALs
}

// Refusal describes why a response refused the dialogue.
func (d *Dialogue) Refusal() string {
	switch {
	case d.Diagnostic != ContextNotSupported:
		return "dialogue refused"
	case d.FromProvider:
		return "no common dialogue portion"
	}
	return "application context not supported"
}

const (
	tagSingleType      = 0xa0
	tagOctetAligned    = 0x81
	tagVersionOrSource = 0x80
	tagContext         = 0xa1
	tagResult          = 0xa2
	tagDiagnostic      = 0xa3
	tagUserDiagnostic  = 0xa1
	tagUserInformation = 0xbe
)

func (d *Dialogue) parse(b []byte) error {
	tag, b, _ := ber.Next(b)
	if tag != ber.TagExternal {
		return ber.ErrType
	}
	for len(b) > 0 {
		tag, content, rest := ber.Next(b)
		if tag == tagSingleType || tag == tagOctetAligned {
			return d.parseAPDU(content)
		}
		b = rest
	}
	return ber.ErrMissing
}

func (d *Dialogue) parseAPDU(b []byte) error {
	tag, b, _ := ber.Next(b)
	if tag == 0 {
		return ber.ErrMalformed
	}
	// Anything else is user data of another syntax, which an Abort may carry.
	if k := DialogueKind(tag); k != DialogueRequest && k != DialogueResponse && k != DialogueAbort {
		return nil
	}
	d.Kind = DialogueKind(tag)
	for len(b) > 0 {
		tag, content, rest := ber.Next(b)
		switch tag {
		case 0:
			return ber.ErrMalformed
		case tagVersionOrSource:
			d.FromProvider = d.Kind == DialogueAbort && isNonZero(content)
		case tagContext:
			_, d.Context, _ = ber.Next(content)
		case tagResult:
			_, result, _ := ber.Next(content)
			d.Refused = isNonZero(result)
		case tagDiagnostic:
			source, inner, _ := ber.Next(content)
			_, value, _ := ber.Next(inner)
			d.FromProvider = source != tagUserDiagnostic
			d.Diagnostic, _ = ber.Int[Diagnostic](value)
		case tagUserInformation:
			d.UserInformation = content
		}
		b = rest
	}
	if d.Kind != DialogueAbort && len(d.Context) == 0 {
		return ber.In("application context", ber.ErrMissing)
	}
	return nil
}

func isNonZero(integer []byte) bool { return len(integer) > 0 && integer[len(integer)-1] != 0 }

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}

func (d *Dialogue) append(b []byte) []byte {
	start := len(b)
	b = append(b, tagDialogue, 0, byte(ber.TagExternal), 0,
		byte(ber.TagOID), 7, 0x00, 0x11, 0x86, 0x05, 0x01, 0x01, 0x01, // dialogue-as-id
		tagSingleType, 0, byte(d.Kind), 0)
	apdu := len(b)
	if d.Kind == DialogueAbort {
		b = append(b, tagVersionOrSource, 1, bit(d.FromProvider))
	} else {
		n := byte(len(d.Context))
		b = append(append(b, tagVersionOrSource, 2, 0x07, 0x80, tagContext, n+2, byte(ber.TagOID), n), d.Context...)
	}
	if d.Kind == DialogueResponse {
		b = append(b, tagResult, 3, byte(ber.TagInteger), 1, bit(d.Refused),
			tagDiagnostic, 5, tagUserDiagnostic+bit(d.FromProvider), 3, byte(ber.TagInteger), 1, byte(d.Diagnostic))
	}
	if len(d.UserInformation) > 0 {
		b = ber.AppendContent(append(b, tagUserInformation), d.UserInformation)
	}
	return ber.Close(ber.Close(ber.Close(ber.Close(b, apdu), apdu-2), start+4), start+2)
}

// MaxContextLen is the longest application context name that Append can write.
const MaxContextLen = 125
