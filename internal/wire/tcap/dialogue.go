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

// The dialogue portions that nearly every stack sends for an application
// context of seven octets, which all of CAP's and MAP's are: what comes before
// the context in a request and in an accepting response, and what follows it there.
const (
	usualContextLen = 7
	dialogueAS      = "\x06\x07\x00\x11\x86\x05\x01\x01\x01"
	beforeContext   = "\x80\x02\x07\x80\xa1\x09\x06\x07"
	usualRequest    = "\x28\x1c" + dialogueAS + "\xa0\x11\x60\x0f" + beforeContext
	usualResponse   = "\x28\x28" + dialogueAS + "\xa0\x1d\x61\x1b" + beforeContext
	usualAcceptance = "\xa2\x03\x02\x01\x00\xa3\x05\xa1\x03\x02\x01\x00"
)

func (d *Dialogue) parse(b []byte) error {
	const start, end = len(usualRequest), len(usualRequest) + usualContextLen
	switch {
	case len(b) == end && string(b[:start]) == usualRequest:
		d.Kind, d.Context = DialogueRequest, b[start:]
		return nil
	case len(b) > end && string(b[:start]) == usualResponse && string(b[end:]) == usualAcceptance:
		d.Kind, d.Context = DialogueResponse, b[start:end]
		return nil
	}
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
	if d.Kind == DialogueRequest && len(d.Context) == usualContextLen && len(d.UserInformation) == 0 {
		return append(append(append(b, tagDialogue, byte(len(usualRequest)+usualContextLen)), usualRequest...), d.Context...)
	}
	start := len(b)
	b = append(append(b, tagDialogue, 0, byte(ber.TagExternal), 0), dialogueAS...)
	b = append(b, tagSingleType, 0, byte(d.Kind), 0)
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
