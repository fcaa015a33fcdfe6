package profile

import (
	"errors"
	"slices"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
)

// Network is how to reach the SCP.
type Network struct {
	Targets        []link.Address `yaml:"targets" range:"0..256" help:"an SCP or STP: sctp://host[/host2]:2905 or tcp://host:port; its own local, rc, peer_rc and dpc may follow, as in ?rc=101&dpc=7"`
	Listen         *link.Address  `yaml:"listen" help:"wait here for the peer to connect, instead"`
	Local          *LocalAddress  `yaml:"local" help:"our host[/host2][:port]; a port counts up for further associations"`
	Associations   int            `yaml:"associations" range:"1..256" help:"associations to each target"`
	ConnectTimeout time.Duration  `yaml:"connect_timeout" range:"10ms.." help:"how long to wait for the first link"`

	SS7         string        `yaml:"ss7" enum:"itu ansi china" help:"the variant of MTP3 and SCCP"`
	OPC         PointCode     `yaml:"opc" help:"our point code, as a number or in three parts: 3-8-3 bits, or 8-8-8 with ss7 ansi or china"`
	DPC         PointCode     `yaml:"dpc" help:"the point code of the SCP, or of the STP that translates its global title"`
	NI          int           `yaml:"ni" range:"0..3" help:"network indicator: 0 international, 2 national"`
	RC          *uint32       `yaml:"rc" help:"M3UA routing context"`
	NA          *uint32       `yaml:"na" help:"M3UA network appearance"`
	ASPID       *uint32       `yaml:"asp_id" help:"M3UA ASP identifier; it counts up for further associations"`
	TrafficMode *string       `yaml:"traffic_mode" enum:"override loadshare broadcast" help:"M3UA traffic mode"`
	Beat        time.Duration `yaml:"beat" range:"0,100ms.." help:"M3UA heartbeat period; 0 sends none"`
	Exchange    string        `yaml:"exchange" enum:"single double" help:"whether one end activates M3UA traffic, or each its own direction"`
	PeerRC      *uint32       `yaml:"peer_rc" help:"in a double exchange, the routing context that the peer activates, and our messages carry"`
	Register    bool          `yaml:"register" help:"register our point code as a routing key, and use the routing context that it is given"`
	SCTP        SCTP          `yaml:"sctp" help:"SCTP streams and timers; what is not given is left to the kernel"`

	RouteOn         string `yaml:"route_on" enum:"gt ssn" help:"route on global title, or on point code and subsystem"`
	SCPGT           Digits `yaml:"scp_gt" help:"the SCP's global title"`
	SCPSSN          int    `yaml:"scp_ssn" range:"2..255" help:"the SCP's subsystem number"`
	SSFSSN          int    `yaml:"ssf_ssn" range:"2..255" help:"our subsystem number"`
	GTForm          *int   `yaml:"gt_form" range:"1..4" help:"the global title indicator (default 4; with ss7 ansi it is 1 or 2, and by default 2)"`
	TranslationType *int   `yaml:"translation_type" range:"0..255" help:"of both global titles (default 0, or 10 with ss7 ansi)"`
	GTNature        Nature `yaml:"gt_nature" help:"their nature of address"`
	GTPlan          Plan   `yaml:"gt_plan" help:"their numbering plan"`
	SCCP            string `yaml:"sccp" enum:"udt xudt ludt" help:"the SCCP message; one too long for UDT or XUDT is segmented"`
	ProtocolClass   int    `yaml:"protocol_class" range:"0..1" help:"the SCCP protocol class"`

	CalledAddress  AddressForm `yaml:"called_address" help:"where the SCP's SCCP address differs from the settings for both"`
	CallingAddress AddressForm `yaml:"calling_address" help:"where our SCCP address differs from the settings for both"`
}

func defaultNetwork() Network {
	return Network{
		Associations: 1, ConnectTimeout: 5 * time.Second, Beat: 30 * time.Second, Exchange: "single",
		SS7: m3ua.ITU.Name(), OPC: m3ua.ITU.Write(1), DPC: m3ua.ITU.Write(2), NI: 2,
		RouteOn: "gt", SCPGT: "99900000001", SCPSSN: camel.SSN, SSFSSN: camel.SSN,
		GTNature: Nature(number.International), GTPlan: Plan(number.E164), SCCP: "udt", ProtocolClass: 1,
	}
}

// ErrNoTarget means that a profile says nothing of where the SCP is.
var ErrNoTarget = errors.New("no target: give --target sctp://HOST:2905 or tcp://HOST:PORT, or try `capload demo`")

// HasTarget reports whether there is something to connect to, or to listen on.
func (d *Document) HasTarget() bool { return len(d.Network.Targets) > 0 || d.Network.Listen != nil }

// WithoutSite returns a copy without what belongs to a site: its links, its
// destinations and its files.
func (d *Document) WithoutSite() *Document {
	shared := *d
	shared.Network, shared.Subscribers.File, shared.Load.Workers, shared.Calls = New("").Network, "", 0, slices.Clone(d.Calls)
	for i := range shared.Calls {
		shared.Calls[i].SCPGT, shared.Calls[i].DPC = nil, nil
	}
	return &shared
}

// TargetNames lists the targets, and where it listens.
func (d *Document) TargetNames() []string {
	names := []string{}
	for _, t := range d.Network.Targets {
		names = append(names, t.URL())
	}
	if d.Network.Listen != nil {
		names = append(names, d.Network.Listen.String())
	}
	return names
}

func optional[T any](p *T) (o ber.Opt[T]) {
	if p != nil {
		o = ber.Some(*p)
	}
	return o
}

// Links gives the settings of the associations.
func (n *Network) Links() link.Config {
	modes := map[string]m3ua.TrafficMode{"override": m3ua.Override, "loadshare": m3ua.Loadshare, "broadcast": m3ua.Broadcast}
	return link.Config{
		Targets: n.targets(), PerTarget: n.Associations, Listen: n.Listen, Local: (*link.Address)(n.Local),
		ASP: link.ASPConfig{
			Variant: n.Variant(), RoutingContext: optional(n.RC), NetworkAppearance: optional(n.NA), Identifier: optional(n.ASPID),
			TrafficMode: modes[optional(n.TrafficMode).V], Beat: n.Beat,
			DoubleExchange: n.Exchange == "double", PeerRoutingContext: optional(n.PeerRC), Register: ber.Opt[m3ua.PointCode]{V: n.PointCode(n.OPC), Set: n.Register},
		},
		SCTP: n.SCTP.config(),
	}
}

func (c *checker) network(p *engine.Plan) {
	n := &c.Network
	p.Links, p.ConnectTimeout, p.SSN = n.Links(), n.ConnectTimeout, sccp.SSN(n.SSFSSN)
	for _, call := range c.Calls {
		switch asp := &p.Links.ASP; {
		case call.Weight == 0:
		case call.DPC == nil:
			asp.Destination = ber.Some(n.PointCode(n.DPC))
		case !slices.Contains(asp.OtherDestinations, n.PointCode(*call.DPC)):
			asp.OtherDestinations = append(asp.OtherDestinations, n.PointCode(*call.DPC))
		}
	}
	p.Framer = network.Framer{
		Type:  map[string]sccp.Type{"udt": sccp.UDT, "xudt": sccp.XUDT, "ludt": sccp.LUDT}[n.SCCP],
		Class: sccp.Class(n.ProtocolClass) | sccp.ReturnOnError,
	}
	c.links()

	called, calling := n.AddressForms()
	c.titleForms(&called, &calling)
	c.addressForm("network.called_address", &called)
	c.addressForm("network.calling_address", &calling)
	count := uint64(c.SSFs.Count)
	titles := c.numberRange("ssfs.gt", c.SSFs.GT, count)
	mscs := titles
	if c.SSFs.MSCAddress != nil {
		mscs = c.numberRange("ssfs.msc_address", *c.SSFs.MSCAddress, count)
	}
	label := m3ua.Label{OPC: n.PointCode(n.OPC), SI: m3ua.ServiceSCCP, NI: uint8(n.NI), Variant: n.Variant()}
	p.SSF.Switches = &node.Switches{Label: label, PLMN: c.SSFs.PLMN.octets()}
	p.SSF.Switches.Fill(c.SSFs.Count, c.address(&calling, "network.opc", label.OPC, n.SSFSSN), titles, mscs)
}
