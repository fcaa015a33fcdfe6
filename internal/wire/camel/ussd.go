package camel

import (
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/ussd"
)

// USSD is MAP's USSD-Arg and, with only its text, USSD-Res. Its first elements
// share one tag and are told apart by their order, so the codec is by hand.
type USSD struct {
	Text   ussd.Text      `ber:"ussd-String,u"`
	MSISDN number.Address `ber:"msisdn,0"`
}

const tagUSSDMSISDN = 0x80

// Append appends the encoding of x.
func (x *USSD) Append(b []byte, _ Version) []byte {
	b = append(b, byte(ber.TagSequence), 0)
	mark := len(b)
	b = ber.AppendContent(append(b, byte(ber.TagOctetString), 1, byte(x.Text.Scheme), byte(ber.TagOctetString)), x.Text.Octets)
	if x.MSISDN != nil {
		b = ber.AppendContent(append(b, tagUSSDMSISDN), x.MSISDN)
	}
	return ber.Close(b, mark)
}

// Parse replaces x with the element in b, which x then aliases.
func (x *USSD) Parse(b []byte, _ Version) error {
	*x = USSD{}
	outer, b, _ := ber.Next(b)
	first, scheme, b := ber.Next(b)
	second, text, b := ber.Next(b)
	if second == ber.TagOctetString|ber.Constructed {
		second, text = ber.TagOctetString, ber.Join(text)
	}
	switch {
	case outer != ber.TagSequence:
		return ber.ErrType
	case first != ber.TagOctetString || len(scheme) != 1:
		return ber.In("ussd-DataCodingScheme", ber.ErrMissing)
	case second != ber.TagOctetString || text == nil:
		return ber.In("ussd-String", ber.ErrMissing)
	}
	x.Text = ussd.Text{Scheme: ussd.Scheme(scheme[0]), Octets: text}
	for len(b) > 0 {
		tag, content, rest := ber.Next(b)
		b = rest
		if tag == tagUSSDMSISDN {
			x.MSISDN = content
		}
	}
	return nil
}
