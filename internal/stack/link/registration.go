package link

import (
	"slices"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// ownKeyID is the identifier of the one routing key that we register.
const ownKeyID = 1

// requestRegistration asks for all traffic to our point code (RFC 4666 4.4.1).
func (a *asp) requestRegistration() {
	key := m3ua.NewGroup().WithUint(m3ua.TagKeyIdentifier, ownKeyID).
		With(m3ua.TagRoutingContext, param(a.RoutingContext)).With(m3ua.TagTrafficMode, a.modeParam()).
		WithUint(m3ua.TagDestinationPointCode, uint32(a.Register.V)).With(m3ua.TagNetworkAppearance, param(a.NetworkAppearance))
	a.send(m3ua.New(m3ua.RegReq).WithGroup(m3ua.TagRoutingKey, key))
	if a.own.problem == noActiveAck {
		a.own.problem = "M3UA: the ASP is up, but no REG RSP came; give --rc instead of --register"
	}
}

func (a *asp) registrationAnswered(now clock.Time, m m3ua.Message) {
	for _, result := range m.Groups(m3ua.TagRegistrationResult) {
		id, _ := result.Uint(m3ua.TagKeyIdentifier)
		code, hasStatus := result.Uint(m3ua.TagRegistrationStatus)
		context, hasContext := result.Uint(m3ua.TagRoutingContext)
		switch status := m3ua.RegistrationStatus(code); {
		case id != ownKeyID || !hasStatus || !a.Register.Set || a.registered.Set:
		case hasContext && (status == m3ua.Registered || status == m3ua.AlreadyRegistered):
			a.registered, a.own.problem = ber.Some(context), noActiveAck
			a.request(now)
		default:
			a.own.problem = "M3UA: the peer refused the routing key: " + status.String() + "; check --opc, --traffic-mode, --na and --rc, and that it allows --register"
		}
	}
}

// routingKey is one that the peer has registered. Keys differ by point code alone.
type routingKey struct {
	pointCode uint32 // with its mask
	context   uint32
	mode      m3ua.TrafficMode
}

func (r *remote) key(context uint32) *routingKey {
	if i := slices.IndexFunc(r.keys, func(k routingKey) bool { return k.context == context }); i >= 0 {
		return &r.keys[i]
	}
	return nil
}

// register answers a REG REQ (RFC 4666 4.4.1).
func (a *asp) register(m m3ua.Message) {
	keys := m.Groups(m3ua.TagRoutingKey)
	switch {
	case a.remote.state == Connected && a.own.state == Connected:
		a.refuse(m3ua.UnexpectedMessage)
		return
	case len(keys) == 0:
		a.refuse(m3ua.MissingParameter)
		return
	}
	known := a.knownKeys()
	for some := range slices.Chunk(keys, maxContexts) {
		response := m3ua.New(m3ua.RegRsp)
		for _, key := range some {
			id, _ := key.Uint(m3ua.TagKeyIdentifier)
			status, context := a.admitKey(key, known)
			result := m3ua.NewGroup().WithUint(m3ua.TagKeyIdentifier, id).WithUint(m3ua.TagRegistrationStatus, uint32(status)).WithUint(m3ua.TagRoutingContext, context)
			response = response.WithGroup(m3ua.TagRegistrationResult, result)
		}
		a.send(response)
	}
}

// knownKeys returns the point codes that all peers have registered, by routing context.
func (a *asp) knownKeys() map[uint32]uint32 {
	all, known := []*asp{a}, map[uint32]uint32{}
	if a.siblings != nil {
		all = a.siblings()
	}
	for _, other := range all {
		for _, key := range other.remote.keys {
			known[key.context] = key.pointCode
		}
	}
	return known
}

func (a *asp) admitKey(key m3ua.Message, known map[uint32]uint32) (status m3ua.RegistrationStatus, context uint32) {
	pointCode, hasPointCode := key.Uint(m3ua.TagDestinationPointCode)
	appearance, hasAppearance := key.Uint(m3ua.TagNetworkAppearance)
	asked, _ := key.Uint(m3ua.TagTrafficMode)
	mode := m3ua.TrafficMode(asked)
	same := slices.IndexFunc(a.remote.keys, func(k routingKey) bool { return k.pointCode == pointCode })
	switch {
	case key.Param(m3ua.TagKeyIdentifier) == nil:
		return m3ua.InvalidRoutingKey, 0
	case !hasPointCode:
		return m3ua.InvalidDPC, 0
	case hasAppearance && a.NetworkAppearance.Or(appearance) != appearance:
		return m3ua.InvalidKeyAppearance, 0
	case same >= 0:
		return m3ua.AlreadyRegistered, a.remote.keys[same].context
	case len(a.remote.keys) >= maxContexts:
		return m3ua.InsufficientResources, 0
	}
	context, ok := a.contextFor(key, pointCode, known)
	if !ok {
		return m3ua.KeyChangeRefused, 0
	}
	if _, ok := a.agreeMode(mode, []uint32{context}); !ok {
		return m3ua.UnsupportedKeyMode, 0
	}
	a.remote.keys, known[context] = append(a.remote.keys, routingKey{pointCode, context, mode}), pointCode
	return m3ua.Registered, context
}

// contextFor gives a key the context that it has for another ASP, or the one
// that it asks for, or the first free one from that which is configured.
func (a *asp) contextFor(key m3ua.Message, pointCode uint32, known map[uint32]uint32) (context uint32, ok bool) {
	wanted, named := key.Uint(m3ua.TagRoutingContext)
	for context, registered := range known {
		if registered == pointCode {
			return context, !named || wanted == context
		}
	}
	taken := func(context uint32) bool { _, found := known[context]; return found }
	if named {
		return wanted, !taken(wanted)
	}
	context = a.expectedContext().Or(1)
	for taken(context) {
		context++
	}
	return context, true
}

// deregister answers a DEREG REQ (RFC 4666 4.4.2).
func (a *asp) deregister(m m3ua.Message) {
	contexts, r := m.Uints(m3ua.TagRoutingContext), &a.remote
	if len(contexts) == 0 {
		a.refuse(m3ua.MissingParameter)
	}
	for some := range slices.Chunk(contexts, maxContexts) {
		response := m3ua.New(m3ua.DeregRsp)
		for _, context := range some {
			status := m3ua.Deregistered
			switch {
			case r.key(context) == nil:
				status = m3ua.NotRegistered
			case r.state == Active && slices.Contains(r.contexts, context):
				status = m3ua.StillActive
			default:
				r.keys = slices.DeleteFunc(r.keys, func(k routingKey) bool { return k.context == context })
				r.contexts = without(r.contexts, []uint32{context})
			}
			result := m3ua.NewGroup().WithUint(m3ua.TagRoutingContext, context).WithUint(m3ua.TagDeregistrationStatus, uint32(status))
			response = response.WithGroup(m3ua.TagDeregistrationResult, result)
		}
		a.send(response)
	}
}
