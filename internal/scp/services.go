package scp

import (
	"slices"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

// Service is one piece of service logic, after the flows of TR 29.998.
type Service struct {
	Name   string
	Key    camel.ServiceKey
	Opener camel.Op
	In     ber.Versions
	About  string

	handle func(*Node, event)
}

// Services lists them. A dialogue picks one by its first operation and its
// service key; with no match, the first for that operation.
var Services []*Service

// The handlers refer back to the list, so it cannot be a plain initializer.
func init() {
	Services = []*Service{
		{"prepaid", 100, camel.InitialDP, ber.AllVersions, "arms the usual events and grants time, period by period", prepaid},
		{"low-balance", 201, camel.InitialDP, camel.SinceV2, "plays a warning, then grants one last period", lowBalance},
		{"translation", 202, camel.InitialDP, ber.AllVersions, "connects to 99960 and the last seven digits dialled", translation},
		{"barring", 203, camel.InitialDP, ber.AllVersions, "releases calls to 9999... with cause 21, and lets others through", barring},
		{"hunting", 204, camel.InitialDP, camel.INAP | camel.SinceV2, "tries three numbers in turn on busy or no answer", hunting},
		{"voice-menu", 205, camel.InitialDP, camel.INAP | camel.SinceV2, "prompts for a choice, confirms it and connects", voiceMenu},
		{"advice-of-charge", 206, camel.InitialDP, camel.SinceV2, "sends tariffs and asks for call information", adviceOfCharge},
		{"conference", 207, camel.InitialDP, camel.V4.Set(), "adds a third party, then takes it aside and drops it", conference},
		{"assist", assistKey, camel.InitialDP, camel.INAP | camel.SinceV2, "has an assisting gsmSSF or gsmSRF prompt the caller, and connects", assist},
		{"tracking", 209, camel.InitialDP, camel.V4.Set(), "follows alerting, keys, movement and service change", tracking},
		{"overlap", 210, camel.InitialDP, camel.INAP | camel.V4.Set(), "asks the caller for more digits", overlap},
		{"call-back", 211, camel.InitialDP, camel.SinceV2, "releases the call, and calls the caller back in a CAP v4 dialogue of its own", callBack},
		{"home-zone", 212, camel.InitialDP, camel.SinceV2, "lets the call go on if the HLR agrees on where the subscriber is", homeZone},
		{"self-barring", 213, camel.InitialDP, camel.SinceV2, "has the HLR bar outgoing calls, and lets this one go on", selfBarring},
		{"freephone", 220, camel.InitialDP, camel.INAP, "marks the record, and connects to 99960 and all but the first three digits dialled", freephone},
		{"monitored-call", 221, camel.InitialDP, camel.INAP, "is prepaid with call information, advice of charge and charging events", monitoredCall},
		{"televote", televoteKey, camel.InitialDP, camel.INAP, "releases the call, and has its switch filter nine in ten for five seconds", televote},
		{"sms-charging", 300, camel.InitialDPSMS, camel.SinceV3, "marks the record, and waits for the message's fate", smsCharging},
		{"sms-routing", 301, camel.InitialDPSMS, camel.SinceV3, "refuses messages to 9999... with cause 21, and translates other numbers", smsRouting},
		{"data-charging", 400, camel.InitialDPGPRS, camel.SinceV3, "grants time and volume, period by period", dataCharging},
		{"data-policy", 401, camel.InitialDPGPRS, camel.SinceV3, "picks the access point, gives advice of charge, and lets go after a second", dataPolicy},
		{"ussd", 0, camel.ProcessUSSDRequest, camel.SinceV2, "*100# gives the balance; anything else, a notice and a menu", selfCare},
	}
}

const assistKey, televoteKey = 208, 222

// Versions lists those that it serves, from the given one on.
func (s *Service) Versions(from camel.Version) []camel.Version {
	return slices.DeleteFunc(slices.Clone(camel.Versions), func(v camel.Version) bool { return v < from || !s.In.Has(v) })
}

func (n *Node) serviceFor(opener camel.Op) uint8 {
	key := n.args.initialDP.ServiceKey
	switch opener {
	case camel.AssistRequestInstructions:
		opener, key = camel.InitialDP, assistKey
	case camel.ServiceFilteringResponse:
		opener, key = camel.InitialDP, televoteKey
	case camel.InitialDPSMS:
		key = n.args.initialDPSMS.ServiceKey
	case camel.InitialDPGPRS:
		key = n.args.initialDPGPRS.ServiceKey
	}
	usual := -1
	for i, s := range Services {
		switch {
		case s.Opener != opener:
		case s.Key == key && i > 0: // the built-in profiles' key is left to Config.Service
			return uint8(i)
		case usual < 0 || s == n.Service:
			usual = i
		}
	}
	return uint8(usual)
}
