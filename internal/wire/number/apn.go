package number

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"strings"
)

// APN is an access point name: labels, each after its length (TS 23.003 9.1).
type APN []byte

const maxAPN = 100

var apnSyntax = regexp.MustCompile(`^[\w*-]{1,63}(\.[\w*-]{1,63})*$`)

// ParseAPN encodes a dotted name.
func ParseAPN(name string) (apn APN, err error) {
	if !apnSyntax.MatchString(name) || len(name) >= maxAPN {
		return nil, fmt.Errorf("%.40q is not an access point name such as internet.example", name)
	}
	for label := range strings.SplitSeq(name, ".") {
		apn = append(append(apn, byte(len(label))), label...)
	}
	return apn, nil
}

// String gives the dotted name or, if it is not one, hex.
func (a APN) String() string {
	var labels []string
	b := a
	for len(b) > 0 && int(b[0]) < len(b) {
		labels, b = append(labels, string(b[1:][:b[0]])), b[1:][b[0]:]
	}
	if name := strings.Join(labels, "."); len(b) == 0 && apnSyntax.MatchString(name) {
		return name
	}
	return hex.EncodeToString(a)
}
