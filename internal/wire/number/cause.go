package number

import "strconv"

// CauseValue says why a call was released (Q.850 table 1).
type CauseValue uint8

// The causes that capload sends.
const (
	NoRoute           CauseValue = 3
	NormalClearing    CauseValue = 16
	UserBusy          CauseValue = 17
	NoAnswer          CauseValue = 19
	CallRejected      CauseValue = 21
	NormalUnspecified CauseValue = 31
	Congestion        CauseValue = 42
	TimerExpiry       CauseValue = 102
)

// causeText is built once, so that counting failures by cause allocates nothing.
var causeText = func() (text [128]string) {
	names := map[CauseValue]string{
		1: "unallocated number", NoRoute: "no route", NormalClearing: "normal clearing", UserBusy: "user busy",
		18: "no user responding", NoAnswer: "no answer", 20: "subscriber absent", CallRejected: "call rejected",
		28: "invalid number format", NormalUnspecified: "normal, unspecified", 34: "no circuit available",
		41: "temporary failure", Congestion: "congestion", TimerExpiry: "timer expiry", 127: "interworking",
	}
	for v := range text {
		text[v] = "cause " + strconv.Itoa(v)
		if name, ok := names[CauseValue(v)]; ok {
			text[v] += " (" + name + ")"
		}
	}
	return text
}()

func (v CauseValue) String() string { return causeText[v&0x7f] }

// Cause is an ISUP cause indicators parameter (Q.850 2.2).
type Cause []byte

// AppendCause appends a Cause with the ITU-T coding and location "user".
func AppendCause(b []byte, v CauseValue) Cause { return append(b, 0x80, 0x80|byte(v)) }

// Value returns the cause value, or 0 if there is none.
func (c Cause) Value() CauseValue {
	i := 1
	if len(c) > 2 && c[0] < 0x80 { // a recommendation octet comes between
		i = 2
	}
	if i >= len(c) {
		return 0
	}
	return CauseValue(c[i] & 0x7f)
}

func (c Cause) String() string { return c.Value().String() }
