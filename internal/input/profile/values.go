package profile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/wire/number"
)

// The kinds of value that settings have, each with its parser.

// Amount is a number that may end in k or M.
type Amount float64

var grouped = regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)

func parseAmount(text string) (Amount, error) {
	digits, scale := strings.NewReplacer("_", "", " ", "").Replace(text), 1.0
	for suffix, factor := range map[string]float64{"k": 1e3, "K": 1e3, "M": 1e6} {
		if rest, ok := strings.CutSuffix(digits, suffix); ok && scale == 1 {
			digits, scale = rest, factor
		}
	}
	if grouped.MatchString(digits) {
		digits = strings.ReplaceAll(digits, ",", "")
	}
	v, err := strconv.ParseFloat(digits, 64)
	switch {
	case err != nil || math.IsInf(v*scale, 0) || math.IsNaN(v) || strings.ContainsAny(digits, "xX"):
		return 0, fmt.Errorf("%s is not a number such as 2000, 0.5 or 1.5M", human.Excerpt(text))
	case v < 0:
		return 0, fmt.Errorf("%s is negative", human.Excerpt(text))
	}
	return Amount(v * scale), nil
}

// Rate is calls per second.
type Rate float64

var rateUnit = regexp.MustCompile(`(?i)\s*(bhca|cps|(calls)?/s)$`)

// ParseRate reads calls per second, or a figure followed by BHCA.
func ParseRate(text string) (Rate, error) {
	unit := rateUnit.FindString(text)
	v, err := parseAmount(strings.TrimSuffix(text, unit))
	if strings.EqualFold(strings.TrimSpace(unit), "bhca") {
		v /= 3600
	}
	if v > schedule.MaxRate {
		err = fmt.Errorf("%s is above the limit of %s calls/s", human.Excerpt(text), human.Count(schedule.MaxRate))
	}
	return Rate(v), err
}

// Weight is a share relative to others. A percent sign is allowed.
type Weight float64

func parseWeight(text string) (Weight, error) {
	v, err := parseAmount(strings.TrimSuffix(text, "%"))
	return Weight(min(v, 1e15)), err
}

// Share is a part of a whole, from 0 to 1.
type Share float64

// ParseShare reads 25% or 0.25.
func ParseShare(text string) (Share, error) {
	digits, percent := strings.CutSuffix(text, "%")
	v, err := parseAmount(digits)
	if percent {
		v /= 100
	}
	if err != nil || v > 1 {
		return 0, fmt.Errorf("%s is not a share such as 25%% or 0.25", human.Excerpt(text))
	}
	return Share(v), nil
}

// Span is a length of time in which 0 means no end.
type Span time.Duration

func parseSpan(text string) (Span, error) {
	if strings.EqualFold(text, "forever") {
		return 0, nil
	}
	d, err := chance.ParseDuration(text)
	return Span(d), err
}

func (s Span) String() string {
	if s == 0 {
		return "forever"
	}
	return chance.FormatDuration(time.Duration(s))
}

// Digits is a number as text, so that it keeps its leading zeros.
type Digits string

func parseDigits(text string) (Digits, error) {
	clean, err := textfile.CleanNumber(text)
	if err == nil && clean == "" {
		err = errors.New("needs digits")
	}
	if err != nil {
		return "", err
	}
	if _, err := number.TBCD.Parse(clean); err != nil {
		return "", fmt.Errorf("%s: %w", human.Excerpt(text), err)
	}
	return Digits(clean), nil
}

// Keys is what a caller presses. It may be empty.
type Keys string

func parseKeys(text string) (Keys, error) {
	if strings.EqualFold(text, "none") {
		return "", nil
	}
	keys := strings.ReplaceAll(text, " ", "")
	if strings.Trim(keys, "0123456789*#") != "" || len(keys) > number.MaxDigits {
		return "", fmt.Errorf("%s is not up to %d keys from 0 to 9, * and #, or 'none'", human.Excerpt(text), number.MaxDigits)
	}
	_, err := number.ISUP.Parse(keys)
	return Keys(keys), err
}

// Pattern is a number with wildcards.
type Pattern string

var patternSyntax = regexp.MustCompile(`^[0-9X]{0,30}\*?$`)

func parsePattern(text string) (Pattern, error) {
	clean, err := textfile.CleanNumber(text)
	if clean = strings.NewReplacer("x", "X", "?", "X").Replace(clean); err == nil && (clean == "" || !patternSyntax.MatchString(clean)) {
		err = fmt.Errorf("%s is not a pattern: write digits, X for any one, and a final * for any more", human.Excerpt(text))
	}
	return Pattern(clean), err
}

// MessageID is an announcement's id, or node.AnyAnnouncement.
type MessageID int32

func parseMessageID(text string) (MessageID, error) {
	if strings.EqualFold(text, "any") || strings.EqualFold(text, "true") {
		return node.AnyAnnouncement, nil
	}
	id, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return 0, fmt.Errorf("%s is not a message id or 'any'", human.Excerpt(text))
	}
	return MessageID(id), nil
}

func (m MessageID) String() string {
	if m == node.AnyAnnouncement {
		return "any"
	}
	return strconv.Itoa(int(m))
}

// PLMN is MCC-MNC.
type PLMN string

var plmnSyntax = regexp.MustCompile(`^(\d{3})[- ]?(\d{2,3})$`)

func parsePLMN(text string) (PLMN, error) {
	m := plmnSyntax.FindStringSubmatch(text)
	if m == nil {
		return "", fmt.Errorf("%s is not an MCC and MNC such as 001-01", human.Excerpt(text))
	}
	return PLMN(m[1] + "-" + m[2]), nil
}

// octets packs it as in TS 24.008 10.5.1.3.
func (p PLMN) octets() [3]byte {
	digit := func(i int) byte {
		if i >= len(p) {
			return 0x0f
		}
		return p[i] - '0'
	}
	return [3]byte{digit(1)<<4 | digit(0), digit(6)<<4 | digit(2), digit(5)<<4 | digit(4)}
}

// Timezone is "local" or an offset.
type Timezone string

func parseTimezone(text string) (Timezone, error) {
	if strings.EqualFold(text, "utc") {
		text = "+00:00"
	}
	if _, ok := Timezone(text).location(); !ok {
		return "", fmt.Errorf("%s is not 'local' or an offset in quarter hours, such as +02:00", human.Excerpt(text))
	}
	return Timezone(text), nil
}

func (z Timezone) location() (*time.Location, bool) {
	if z == "local" {
		return time.Local, true
	}
	t, err := time.Parse("-07:00", string(z))
	_, offset := t.Zone()
	return time.FixedZone(string(z), offset), err == nil && offset%900 == 0 && max(offset, -offset) <= 14*3600
}

// Nature is a nature of address.
type Nature number.Nature

var natureNames = []string{number.Subscriber: "subscriber", number.Unknown: "unknown", number.National: "national", number.International: "international"}

func parseNature(text string) (Nature, error) {
	v, err := parseCode(text, natureNames, 127)
	return Nature(v), err
}

func (n Nature) String() string { return codeName(natureNames, int(n)) }

// Plan is a numbering plan.
type Plan number.Plan

var planNames = []string{0: "unknown", 1: "e164", 3: "data", 4: "telex", 6: "e212", 7: "e214"}

func parsePlan(text string) (Plan, error) {
	v, err := parseCode(strings.Replace(strings.ToLower(text), "isdn", "e164", 1), planNames, 15)
	return Plan(v), err
}

func (p Plan) String() string { return codeName(planNames, int(p)) }

func parseCode(text string, names []string, most int) (int, error) {
	if i := slices.Index(names, textfile.Key(text)); i >= 0 && names[i] != "" {
		return i, nil
	}
	if v, err := strconv.Atoi(text); err == nil && v >= 0 && v <= most {
		return v, nil
	}
	known := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
	return 0, fmt.Errorf("%s is not a code up to %d; %s", human.Excerpt(text), most, human.Suggest(text, known))
}

func codeName(names []string, v int) string {
	if v < len(names) && names[v] != "" {
		return names[v]
	}
	return strconv.Itoa(v)
}

// LocalAddress is our end of the associations.
type LocalAddress link.Address

func parseLocalAddress(text string) (LocalAddress, error) {
	if _, rest, found := strings.Cut(text, "://"); found {
		text = rest
	}
	if strings.HasPrefix(text, ":") {
		text = "0.0.0.0" + text
	}
	a, err := link.ParseHosts(text, 0)
	return LocalAddress(a), err
}

func (a LocalAddress) String() string { return link.Address(a).HostPort() }
