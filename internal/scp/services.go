package scp

import (
	"slices"

	"github.com/capload/capload/internal/wire/camel"
)

// Service is one piece of service logic, after the flows of TR 29.998.
type Service struct {
	Name  string
	Key   camel.ServiceKey
	Since camel.Version
	About string

	handle func(*Node, event)
}

// Services lists them. An InitialDP picks one by its service key.
var Services []*Service

// The handlers refer back to the list, so it cannot be a plain initializer.
func init() {
	Services = []*Service{
		{"prepaid", 100, camel.V2, "arms the usual events and grants time, period by period", prepaid},
		{"low-balance", 201, camel.V2, "plays a warning, then grants one last period", lowBalance},
		{"translation", 202, camel.V2, "connects to 99960 and the last seven digits dialled", translation},
		{"barring", 203, camel.V2, "releases calls to 9999... with cause 21, and lets others through", barring},
		{"hunting", 204, camel.V2, "tries three numbers in turn on busy or no answer", hunting},
		{"voice-menu", 205, camel.V2, "prompts for a choice, confirms it and connects", voiceMenu},
		{"advice-of-charge", 206, camel.V2, "sends tariffs and asks for call information", adviceOfCharge},
		{"conference", 207, camel.V4, "adds a third party, then takes it aside and drops it", conference},
		{"assist", 208, camel.V2, "hands the caller to an assisting node first", assist},
		{"tracking", 209, camel.V4, "follows alerting, keys, movement and service change", tracking},
		{"overlap", 210, camel.V4, "asks the caller for more digits", overlap},
		{"call-back", 211, camel.V2, "releases the call, and calls the caller back in a CAP v4 dialogue of its own", callBack},
	}
}

func (n *Node) serviceFor(key camel.ServiceKey) uint8 {
	for i, s := range Services[1:] {
		if s.Key == key {
			return uint8(i + 1)
		}
	}
	return uint8(slices.Index(Services, n.Service))
}
