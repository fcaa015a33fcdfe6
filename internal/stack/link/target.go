package link

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// Own is the settings in which one target differs from the rest, as each STP of
// a mated pair does. They follow its URL as ?rc=101&dpc=7 or, to spare the
// quotes in a shell, as ,rc=101,dpc=7.
type Own struct {
	Local              *Address
	RoutingContext     ber.Opt[uint32]
	PeerRoutingContext ber.Opt[uint32]
	DPC                ber.Opt[m3ua.PointCode] // as ITU reads WrittenDPC, until the profile has said otherwise
	WrittenDPC         m3ua.WrittenPointCode
}

const separators = "?&,"

func parseOwn(url, settings string) (own Own, err error) {
	for setting := range strings.FieldsFuncSeq(settings, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		name, value, _ := strings.Cut(setting, "=")
		if err := own.set(strings.TrimSpace(name), strings.TrimSpace(value)); err != nil {
			return own, fmt.Errorf("%q has a bad setting %q: %w", url, setting, err)
		}
	}
	return own, nil
}

func (o *Own) set(name, value string) (err error) {
	if value == "" {
		name = ""
	}
	switch strings.ReplaceAll(strings.ToLower(name), "-", "_") {
	case "local":
		o.Local = new(Address)
		*o.Local, err = ParseLocal(value)
	case "rc":
		o.RoutingContext, err = parseContext(value)
	case "peer_rc":
		o.PeerRoutingContext, err = parseContext(value)
	case "dpc":
		o.DPC.Set = true
		o.WrittenDPC, err = m3ua.ParsePointCode(value)
		o.DPC.V, _ = o.WrittenDPC.In(m3ua.ITU)
	default:
		err = errors.New("a target takes local=, rc=, peer_rc= and dpc=, each with a value; give further targets apart")
	}
	return err
}

func parseContext(text string) (ber.Opt[uint32], error) {
	v, err := strconv.ParseUint(text, 10, 32)
	if err != nil {
		return ber.Opt[uint32]{}, errors.New("a routing context is a whole number up to 4294967295")
	}
	return ber.Some(uint32(v)), nil
}

// String is the query of a URL, or empty.
func (o Own) String() string {
	var settings []string
	if o.Local != nil {
		settings = append(settings, "local="+o.Local.HostPort())
	}
	if o.RoutingContext.Set {
		settings = append(settings, fmt.Sprint("rc=", o.RoutingContext.V))
	}
	if o.PeerRoutingContext.Set {
		settings = append(settings, fmt.Sprint("peer_rc=", o.PeerRoutingContext.V))
	}
	if o.DPC.Set {
		settings = append(settings, fmt.Sprint("dpc=", o.WrittenDPC))
	}
	if settings == nil {
		return ""
	}
	return "?" + strings.Join(settings, "&")
}

// apply puts them in place of the general settings.
func (o Own) apply(c *ASPConfig) {
	if o.RoutingContext.Set {
		c.RoutingContext = o.RoutingContext
	}
	if o.PeerRoutingContext.Set {
		c.PeerRoutingContext = o.PeerRoutingContext
	}
	if o.DPC.Set && c.Destination.Set {
		c.Destination = o.DPC
	}
}

// LocalOf returns our end of the dialled association with this index, or nil if
// any will do. A fixed port counts up over the associations that share it.
func (c *Config) LocalOf(index int) *Address {
	local, earlier := c.Local, index
	if own := c.Targets[index%len(c.Targets)].Own.Local; own != nil {
		local, earlier = own, index/len(c.Targets)
	}
	if local == nil || local.Port == 0 {
		return local
	}
	return &Address{Hosts: local.Hosts, Port: local.Port + earlier}
}
