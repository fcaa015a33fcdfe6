package main

import "slices"

// The flags that say how to reach the SCP.
var (
	targetSettings = []setting{
		{"target", "URL", "network.targets"}, {"listen", "URL", "network.listen"}, {"local", "ADDR", "network.local"},
	}
	aspSettings = []setting{
		{"associations", "N", "network.associations"}, {"rc", "N", "network.rc"}, {"na", "N", "network.na"}, {"asp-id", "N", "network.asp_id"},
		{"traffic-mode", "MODE", "network.traffic_mode"}, {"beat", "D", "network.beat"},
	}
	ss7Setting    = setting{"ss7", "itu|ansi|china", "network.ss7"}
	routeSettings = []setting{
		{"connect-timeout", "D", "network.connect_timeout"}, ss7Setting, {"opc", "PC", "network.opc"}, {"dpc", "PC", "network.dpc"}, {"ni", "N", "network.ni"},
		{"route-on", "gt|ssn", "network.route_on"}, {"scp-gt", "DIGITS", "network.scp_gt"}, {"scp-ssn", "N", "network.scp_ssn"},
		{"ssf-ssn", "N", "network.ssf_ssn"}, {"gt-form", "N", "network.gt_form"}, {"translation-type", "N", "network.translation_type"},
		{"gt-nature", "NAME", "network.gt_nature"}, {"gt-plan", "NAME", "network.gt_plan"}, {"sccp", "KIND", "network.sccp"},
	}
	networkSettings = slices.Concat(targetSettings, aspSettings, routeSettings)
)

// refinements are offered wherever the flag that they are listed under is, and after it.
var refinements = map[string][]setting{
	"rc": {{"register", "", "network.register"}, {"exchange", "single|double", "network.exchange"}, {"peer-rc", "N", "network.peer_rc"}},
	"beat": {
		{"sctp-streams", "N", "network.sctp.streams"}, {"sctp-rto-initial", "D", "network.sctp.rto_initial"},
		{"sctp-rto-min", "D", "network.sctp.rto_min"}, {"sctp-rto-max", "D", "network.sctp.rto_max"},
		{"sctp-heartbeat", "D", "network.sctp.heartbeat"}, {"sctp-sack-delay", "D", "network.sctp.sack_delay"},
		{"sctp-path-max-retrans", "N", "network.sctp.path_max_retrans"}, {"sctp-max-retrans", "N", "network.sctp.max_retrans"},
	},
	"gt-plan": {
		{"called-route-on", "gt|ssn", "network.called_address.route_on"}, {"called-parts", "LIST", "network.called_address.parts"},
		{"called-tt", "N", "network.called_address.translation_type"},
		{"calling-route-on", "gt|ssn", "network.calling_address.route_on"}, {"calling-parts", "LIST", "network.calling_address.parts"},
		{"calling-tt", "N", "network.calling_address.translation_type"},
	},
}

func refined(settings []setting) (all []setting) {
	for _, s := range settings {
		all = append(append(all, s), refinements[s.flag]...)
	}
	return all
}
