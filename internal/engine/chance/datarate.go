package chance

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// DataRate is a random rate of transfer. The zero value is always zero.
type DataRate struct {
	bits Distribution // with a bit per second in the place of each nanosecond
}

var bitRate = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?([kKMG]?)(?:bit|bit/s|bps)$`)

// ParseDataRate reads what Parse does, with values such as 384kbit or 2Mbit.
func ParseDataRate(s string) (r DataRate, err error) {
	const most = 1e11
	r.bits, err = parse(s, func(text string) (time.Duration, error) {
		m := bitRate.FindStringSubmatch(strings.TrimSpace(text))
		if m == nil {
			return 0, fmt.Errorf("%q is not a data rate such as 384kbit or 2Mbit", text)
		}
		v, _ := strconv.ParseFloat(m[1], 64) // the pattern admits only numbers
		v *= map[string]float64{"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}[m[2]]
		if v > most {
			return 0, fmt.Errorf("%q is above 100Gbit", text)
		}
		return time.Duration(v), nil
	})
	r.bits.text = strings.TrimSpace(s)
	return r, err
}

// Draw returns octets per second.
func (r *DataRate) Draw(d Dice) float64 { return float64(r.bits.Draw(d)) / 8 }

func (r DataRate) String() string { return r.bits.text }
