package camel

import (
	"bytes"
	"errors"

	"github.com/capload/capload/internal/wire/ber"
)

// What CAP and MAP carry in a dialogue's user information.

// AbortReason is what a TC-U-ABORT carries as user information (TS 29.078 5.7).
//
//ber:enumerated
type AbortReason uint8

// The reasons for an abort. The first is MAP's, and is sent in MAP's way.
const (
	MAPUserReason           AbortReason = 0 // user-specific-reason
	NoReasonGiven           AbortReason = 1 // no-reason-given
	ApplicationTimerExpired AbortReason = 2 // application-timer-expired
	NotAllowedProcedures    AbortReason = 3 // not-allowed-procedures
	AbnormalProcessing      AbortReason = 4 // abnormal-processing
	Congestion              AbortReason = 5
	InvalidReference        AbortReason = 6 // invalid-reference
	MissingReference        AbortReason = 7 // missing-reference
	OverlappingDialogue     AbortReason = 8 // overlapping-dialogue
)

// Unstated is sent as nothing at all: INAP and CAP v1 have no reasons.
const Unstated = ^AbortReason(0)

// The abstract syntaxes, each under 0.4.0.0.1.1.
const (
	mapDialogueOID   = "\x04\x00\x00\x01\x01\x01\x01"
	abortReasonOID   = "\x04\x00\x00\x01\x01\x02\x02"
	gprsReferenceOID = "\x04\x00\x00\x01\x01\x05\x02"
)

const tagSingleType = 0xa0

// openExternal starts an EXTERNAL. The caller appends its value, and calls closeExternal.
func openExternal(b []byte, oid string) (out []byte, mark int) {
	b = append(append(append(b, byte(ber.TagExternal), 0, byte(ber.TagOID), byte(len(oid))), oid...), tagSingleType, 0)
	return b, len(b)
}

func closeExternal(b []byte, mark int, oid string) []byte {
	return ber.Close(ber.Close(b, mark), mark-len(oid)-4)
}

// findExternal returns the value of the first EXTERNAL of a syntax, or nil.
func findExternal(userInformation []byte, oid string) []byte {
	for len(userInformation) > 0 {
		_, external, rest := ber.Next(userInformation)
		tag, value, external := ber.Next(external)
		for found := string(value) == oid; found && tag != 0; tag, value, external = ber.Next(external) {
			if tag == tagSingleType {
				return value
			}
		}
		userInformation = rest
	}
	return nil
}

// AppendUserInformation appends r as an EXTERNAL.
func (r AbortReason) AppendUserInformation(b []byte) []byte {
	if r == Unstated {
		return b
	}
	if r == MAPUserReason {
		return (&MAPDialogue{UserAbort: ber.Some(MAPUserAbort{UserSpecificReason: true})}).AppendUserInformation(b)
	}
	b, mark := openExternal(b, abortReasonOID)
	return closeExternal(append(b, byte(ber.TagEnumerated), 1, byte(r)), mark, abortReasonOID)
}

// ParseAbortReason finds CAP's reason in a dialogue's user information.
func ParseAbortReason(userInformation []byte) (AbortReason, bool) {
	tag, value, _ := ber.Next(findExternal(userInformation, abortReasonOID))
	reason, ok := ber.Int[AbortReason](value)
	return reason, ok && tag == ber.TagEnumerated
}

// AppendUserInformation appends x as an EXTERNAL.
func (x *MAPDialogue) AppendUserInformation(b []byte) []byte {
	b, mark := openExternal(b, mapDialogueOID)
	return closeExternal(x.Append(b, V4), mark, mapDialogueOID)
}

// The tags of a GPRSReference's parts. Its module, alone among those with tags
// that CAP uses, has no IMPLICIT TAGS (TS 29.078 8.1.1).
const (
	tagDestinationReference = 0xa0
	tagOriginationReference = 0xa1
	constructed             = 0x20
)

// AppendUserInformation appends x as an EXTERNAL.
func (x *GPRSReference) AppendUserInformation(b []byte) []byte {
	b, external := openExternal(b, gprsReferenceOID)
	b = append(b, byte(ber.TagSequence), 0)
	sequence := len(b)
	b = appendExplicit(b, tagDestinationReference, x.Destination)
	b = appendExplicit(b, tagOriginationReference, x.Origination)
	return closeExternal(ber.Close(b, sequence), external, gprsReferenceOID)
}

func appendExplicit(b []byte, tag byte, value ber.Opt[int32]) []byte {
	if !value.Set {
		return b
	}
	b = append(b, tag, 0)
	mark := len(b)
	return ber.Close(ber.AppendInt(append(b, byte(ber.TagInteger)), int64(value.V)), mark)
}

var errGPRSReference = errors.New("not a sequence of two integers")

// FindGPRSReference reads the reference number in a dialogue's user information.
// Both its parts are unset if there is none. It accepts implicit tags too, which some stacks send.
func FindGPRSReference(userInformation []byte) (x GPRSReference, err error) {
	value := findExternal(userInformation, gprsReferenceOID)
	if value == nil {
		if bytes.Contains(userInformation, []byte(gprsReferenceOID)) {
			err = errGPRSReference
		}
		return x, err
	}
	tag, rest, _ := ber.Next(value)
	for ok := tag == ber.TagSequence; ok; {
		if len(rest) == 0 {
			return x, nil
		}
		var content []byte
		tag, content, rest = ber.Next(rest)
		switch tag | constructed {
		case tagDestinationReference:
			ok = parseReference(&x.Destination, tag, content)
		case tagOriginationReference:
			ok = parseReference(&x.Origination, tag, content)
		default:
			ok = false
		}
	}
	return GPRSReference{}, errGPRSReference
}

func parseReference(into *ber.Opt[int32], tag ber.Tag, content []byte) bool {
	if tag&constructed != 0 {
		if tag, content, _ = ber.Next(content); tag != ber.TagInteger {
			return false
		}
	}
	into.V, into.Set = ber.Int[int32](content)
	return into.Set
}
