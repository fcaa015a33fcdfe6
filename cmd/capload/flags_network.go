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
	routeSettings = []setting{
		{"connect-timeout", "D", "network.connect_timeout"}, {"opc", "PC", "network.opc"}, {"dpc", "PC", "network.dpc"}, {"ni", "N", "network.ni"},
		{"route-on", "gt|ssn", "network.route_on"}, {"scp-gt", "DIGITS", "network.scp_gt"}, {"scp-ssn", "N", "network.scp_ssn"},
		{"ssf-ssn", "N", "network.ssf_ssn"}, {"gt-form", "N", "network.gt_form"}, {"translation-type", "N", "network.translation_type"},
		{"gt-nature", "NAME", "network.gt_nature"}, {"gt-plan", "NAME", "network.gt_plan"}, {"sccp", "KIND", "network.sccp"},
	}
	networkSettings = slices.Concat(targetSettings, aspSettings, routeSettings)
)
