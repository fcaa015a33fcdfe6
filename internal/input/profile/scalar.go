package profile

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/wire/m3ua"
)

type parser func(text string) (reflect.Value, error)

func register[T any](parse func(string) (T, error)) {
	parsers[reflect.TypeFor[T]()] = func(text string) (reflect.Value, error) {
		v, err := parse(text)
		return reflect.ValueOf(v), err
	}
}

// parsers has the types that are written as one scalar, other than plain
// strings and whole numbers.
var parsers = map[reflect.Type]parser{}

func init() {
	register(parseAmount)
	register(ParseRate)
	register(parseWeight)
	register(ParseShare)
	register(parseSpan)
	register(parseDigits)
	register(parseKeys)
	register(parsePattern)
	register(parseMessageID)
	register(parsePLMN)
	register(parseTimezone)
	register(parseNature)
	register(parsePlan)
	register(parseLocalAddress)
	register(parseBool)
	register(chance.ParseDuration)
	register(chance.Parse)
	register(chance.ParseDataRate)
	register(link.ParseAddress)
	register(m3ua.ParsePointCode)
	register(measure.ParseThreshold)
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	}
	return false, fmt.Errorf("%s is not true or false", human.Excerpt(text))
}

func isScalar(t reflect.Type) bool {
	return parsers[t] != nil || t.Kind() != reflect.Struct && t.Kind() != reflect.Slice
}

// setScalar parses text into v, within the limits that the tag gives.
func setScalar(v reflect.Value, tag reflect.StructTag, text string) error {
	parsed, err := parseScalar(v.Type(), text)
	if err != nil {
		return err
	}
	if choices := strings.Fields(tag.Get("enum")); len(choices) > 0 {
		i := slices.IndexFunc(choices, func(c string) bool { return textfile.Key(c) == textfile.Key(text) })
		if i < 0 {
			return fmt.Errorf("%s: %s", human.Excerpt(text), human.Suggest(text, choices))
		}
		parsed = reflect.ValueOf(choices[i])
	}
	if limits, ok := tag.Lookup("range"); ok {
		if err := checkRange(parsed, limits); err != nil {
			return fmt.Errorf("%s %w", human.Excerpt(text), err)
		}
	}
	v.Set(parsed)
	return nil
}

// maxText bounds a name or a description.
const maxText = 1000

func parseScalar(t reflect.Type, text string) (reflect.Value, error) {
	if parse := parsers[t]; parse != nil {
		return parse(text)
	}
	if t.Kind() == reflect.String {
		if len(text) > maxText {
			return reflect.Value{}, fmt.Errorf("is longer than %d characters", maxText)
		}
		return reflect.ValueOf(text), nil
	}
	whole, err := strconv.ParseUint(text, 10, 64)
	if hex, ok := strings.CutPrefix(text, "0x"); ok {
		whole, err = strconv.ParseUint(hex, 16, 64)
	}
	if err != nil {
		amount, err := parseAmount(text)
		whole = uint64(math.Round(float64(amount)))
		if err != nil || math.Abs(float64(amount)-float64(whole)) > 1e-6 || amount > 1<<53 {
			return reflect.Value{}, fmt.Errorf("%s is not a whole number from 0 up", human.Excerpt(text))
		}
	}
	v := reflect.ValueOf(whole).Convert(t)
	if v.CanInt() && v.Int() < 0 || v.Convert(reflect.TypeFor[uint64]()).Uint() != whole {
		return v, fmt.Errorf("%s is too large", human.Excerpt(text))
	}
	return v, nil
}

// checkRange takes "low..high" or "low..", after "0," if zero is allowed too.
func checkRange(v reflect.Value, limits string) error {
	limits, orZero := strings.CutPrefix(limits, "0,")
	low, high, _ := strings.Cut(limits, "..")
	size := func(v reflect.Value) float64 { return v.Convert(reflect.TypeFor[float64]()).Float() }
	limit := func(text string) float64 {
		parsed, _ := parseScalar(v.Type(), text) // the tags are constants
		return size(parsed)
	}
	switch {
	case orZero && v.IsZero():
	case high == "" && size(v) < limit(low):
		return fmt.Errorf("is too small: the least is %s", low)
	case high != "" && (size(v) < limit(low) || size(v) > limit(high)):
		return fmt.Errorf("is out of range: use %s to %s", low, high)
	}
	return nil
}

// formatScalar is the inverse of parseScalar.
func formatScalar(v reflect.Value) string {
	switch x := v.Interface().(type) {
	case time.Duration:
		return chance.FormatDuration(x)
	case measure.Threshold:
		return x.Expr
	case Share:
		if x == 1 {
			return "100%"
		}
	case fmt.Stringer:
		return x.String()
	}
	if v.CanFloat() {
		text := strconv.FormatFloat(v.Float(), 'f', -1, 64)
		if dottedThousands.MatchString(text) {
			text += "0"
		}
		return text
	}
	return fmt.Sprint(v.Interface())
}
