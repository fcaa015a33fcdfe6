package profile

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/number"
)

// The values of InitialDP parameters, other than numbers.

func cutHex(text string) (string, bool) {
	if rest, ok := strings.CutPrefix(text, "0x"); ok {
		return rest, true
	}
	return strings.CutPrefix(text, "hex:")
}

func parseHex(text string) ([]byte, error) {
	digits, _ := cutHex(text)
	b, err := hex.DecodeString(strings.NewReplacer(" ", "", ":", "", "\n", "").Replace(digits))
	if err != nil {
		return nil, fmt.Errorf("%s is not whole octets in hex, such as 0x8090a3", human.Excerpt(text))
	}
	return b, nil
}

func parseElements(text string) ([]byte, error) {
	b, err := parseHex(text)
	for rest := b; err == nil && len(rest) > 0; {
		var tag ber.Tag
		if tag, _, rest = ber.Next(rest); tag == 0 {
			err = fmt.Errorf("%s is not whole BER elements, each with its tag and length", human.Excerpt(text))
		}
	}
	if err == nil && len(b) == 0 {
		err = errors.New("needs BER elements in hex")
	}
	return b, err
}

func setParameter(v reflect.Value, text string) (err error) {
	var b []byte
	_, isHex := cutHex(text)
	switch v.Interface().(type) {
	case ber.Null:
		present, err := parseBool(text)
		v.SetBool(present)
		return err
	case ber.Raw:
		b, err = parseElements(text)
	default:
		if v.Kind() != reflect.Slice {
			return setNumeric(v, text)
		}
		b, err = parseHex(text)
		if !isHex {
			b, err = parseOctets(v, text)
		}
	}
	v.SetBytes(b)
	return err
}

// parseOctets reads a string that is not in hex.
func parseOctets(v reflect.Value, text string) ([]byte, error) {
	switch v.Interface().(type) {
	case number.Identity:
		digits, err := parseDigits(text)
		return number.AppendIdentity(nil, number.Must(string(digits))), err
	case number.APN:
		return number.ParseAPN(text)
	case number.Timestamp:
		t, err := time.Parse(time.RFC3339, text)
		if err != nil {
			return nil, fmt.Errorf("%s is not a time such as 2026-01-31T12:00:00+01:00", human.Excerpt(text))
		}
		return number.AppendTimeAndTimezone(nil, t), nil
	case number.Cause:
		if cause, err := strconv.ParseUint(text, 10, 7); err == nil {
			return number.AppendCause(nil, number.CauseValue(cause)), nil
		}
	default:
		if octet, err := strconv.ParseUint(text, 10, 8); err == nil && strconv.Itoa(int(octet)) == text {
			return []byte{byte(octet)}, nil
		}
	}
	return nil, fmt.Errorf("%s: write octets in hex, as in 0x8090a3, or a single one in decimal", human.Excerpt(text))
}

// setNumeric takes a number, or an enumerated value's name.
func setNumeric(v reflect.Value, text string) error {
	var names []string
	for i := range math.MaxInt8 {
		candidate := reflect.ValueOf(i).Convert(v.Type())
		if name := fmt.Sprint(candidate.Interface()); name != strconv.Itoa(i) {
			names = append(names, name)
			if textfile.Key(name) == textfile.Key(text) {
				v.Set(candidate)
				return nil
			}
		}
	}
	err := setScalar(v, "", text)
	if err != nil && len(names) > 0 {
		return fmt.Errorf("%s: %s", human.Excerpt(text), human.Suggest(text, names))
	}
	return err
}
