package paste

import (
	"encoding/hex"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var (
	// decoration is Java's cast, and the H of ASN.1.
	decoration = regexp.MustCompile(`\(\s*(byte|char|uint8_t|unsigned char)\s*\)|'\s*[Hh]\b|\b[Hh]'|[Hh]\s*$`)
	// quotedBytes is Python's form, in which some octets stand as characters.
	quotedBytes = regexp.MustCompile(`(?:^|[\s(=])b('(?:[^'\\]|\\.)*\\x(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\\x(?:[^"\\]|\\.)*")\)?\s*$`)
	hexOctet    = regexp.MustCompile(`^-?0[xX][[:xdigit:]]{1,2}$`)
	decimal     = regexp.MustCompile(`^(0|-?[1-9]\d{0,2})$`)
)

func tokens(text, moreSeparators string) []string {
	separators := `,;'"{}[]()+` + "`" + moreSeparators
	return strings.FieldsFunc(decoration.ReplaceAllString(text, " "), func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(separators, r) })
}

func notHex(r rune) bool { return !unicode.Is(unicode.ASCII_Hex_Digit, r) }

// hexDigits reads a line of hex, however it is punctuated.
func hexDigits(line string) (string, error) {
	if !strings.ContainsFunc(line, notHex) {
		return line, nil
	}
	if quoted := quotedBytes.FindStringSubmatch(line); quoted != nil {
		return unquote(quoted[1])
	}
	var digits strings.Builder
	for _, token := range tokens(strings.NewReplacer(`\x`, " 0x", "0x", " 0x", "0X", " 0x").Replace(line), `:-\|`) {
		token, prefixed := strings.CutPrefix(token, "0x")
		if prefixed && len(token) == 1 {
			token = "0" + token
		}
		if i := strings.IndexFunc(token, notHex); i >= 0 {
			return "", fmt.Errorf("%q is not a hex digit, in octet %d", []rune(token[i:])[0], (digits.Len()+i)/2+1)
		}
		digits.WriteString(token)
	}
	return digits.String(), nil
}

func unquote(quoted string) (string, error) {
	var octets []byte
	for rest := quoted[1 : len(quoted)-1]; rest != ""; {
		r, multibyte, tail, err := strconv.UnquoteChar(rest, quoted[0])
		if err != nil || multibyte {
			return "", fmt.Errorf("the string has no octet at %.4q", rest)
		}
		octets, rest = append(octets, byte(r)), tail
	}
	return hex.EncodeToString(octets), nil
}

// decimalList reads a list of numbers such as Java's signed bytes. A list in
// which each has two digits is hex, unless it continues one that was not.
func decimalList(text string, continues bool) (digits string, isDecimal bool, err error) {
	const fewest = 3
	if !strings.ContainsAny(text, ", \t") && !continues {
		return "", false, nil
	}
	var octets []byte
	list, isDecimal := tokens(text, ""), continues
	for _, token := range list {
		plain := decimal.MatchString(token)
		if !plain && !hexOctet.MatchString(token) {
			return "", false, nil
		}
		value, _ := strconv.ParseInt(token, 0, 16) // it fits one of the patterns
		if value < -128 || value > 255 {
			err = fmt.Errorf("%s is not an octet, which is from -128 to 255", token)
		}
		isDecimal = isDecimal || token[0] == '-' || len(list) >= fewest && plain && (len(token) != 2 || strings.Contains(text, "0x"))
		octets = append(octets, byte(value))
	}
	if !isDecimal || len(list) == 0 {
		return "", false, nil
	}
	return hex.EncodeToString(octets), true, err
}
