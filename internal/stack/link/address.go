package link

import (
	"fmt"
	"net"
	"strconv"
	"strings"
)

// Transport is what M3UA runs over.
type Transport string

// The transports.
const (
	SCTP Transport = "sctp"
	TCP  Transport = "tcp"
)

// DefaultPort is M3UA's registered port.
const DefaultPort = 2905

// Address is one end of an association. Several hosts make it multi-homed.
type Address struct {
	Transport Transport
	Hosts     []string
	Port      int
	Own       Own
}

// ParseAddress reads sctp://host[/host2][:port] or tcp://host[:port]. With no
// host it means loopback. A target's own settings may follow: see Own.
func ParseAddress(url string) (Address, error) {
	scheme, rest, _ := strings.Cut(strings.TrimSpace(url), "://")
	var settings string
	if i := strings.IndexAny(rest, separators); i >= 0 {
		rest, settings = rest[:i], rest[i:]
	}
	transport := Transport(strings.ToLower(scheme))
	if transport != SCTP && transport != TCP {
		return Address{}, fmt.Errorf("%q must start with sctp:// or tcp://, as in sctp://192.0.2.1:2905", url)
	}
	a, err := ParseHosts(strings.TrimSuffix(rest, "/"), DefaultPort)
	if err == nil && transport == TCP && len(a.Hosts) > 1 {
		err = fmt.Errorf("%q has several hosts, which only sctp:// can use", url)
	}
	if err == nil {
		a.Own, err = parseOwn(url, settings)
	}
	a.Transport = transport
	return a, err
}

// ParseHosts reads host[/host2][:port].
func ParseHosts(s string, defaultPort int) (Address, error) {
	a, hosts := Address{Port: defaultPort}, s
	if i := strings.LastIndexByte(s, ':'); i > strings.LastIndexByte(s, ']') {
		port, err := strconv.ParseUint(s[i+1:], 10, 16)
		if err != nil {
			return a, fmt.Errorf("%q has a bad port: give a number up to 65535", s)
		}
		a.Port, hosts = int(port), s[:i]
	}
	if hosts == "" {
		hosts = "127.0.0.1"
	}
	for host := range strings.SplitSeq(hosts, "/") {
		bare := strings.Trim(host, "[]")
		if bare == "" || strings.ContainsFunc(bare, isNotHostRune) || bare == host && strings.Contains(host, ":") {
			return a, fmt.Errorf("%q has a bad host %q (an IPv6 address goes in brackets)", s, host)
		}
		a.Hosts = append(a.Hosts, bare)
	}
	return a, nil
}

func isNotHostRune(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune(`@?#,"'<>\`, r) }

// HostPort is the address without its scheme.
func (a Address) HostPort() string {
	hosts := make([]string, len(a.Hosts))
	for i, h := range a.Hosts {
		hosts[i] = strings.TrimSuffix(net.JoinHostPort(h, ""), ":")
	}
	return strings.Join(hosts, "/") + ":" + strconv.Itoa(a.Port)
}

// URL is the address without its own settings.
func (a Address) URL() string { return string(a.Transport) + "://" + a.HostPort() }

func (a Address) String() string { return a.URL() + a.Own.String() }

// ParseLocal reads our end of an association, where no host means any.
func ParseLocal(s string) (Address, error) {
	if strings.HasPrefix(s, ":") {
		s = "0.0.0.0" + s
	}
	return ParseHosts(s, 0)
}
