package report

import "github.com/capload/capload/internal/run/measure"

// networkHints is for the failures of the layers below CAP.
var networkHints = []hint{
	{measure.SCCPReturn, "of such nature", "SCCP: the STP returned the message: DETAIL; check --ss7, --gt-form, --translation-type, --gt-nature and --gt-plan"},
	{measure.SCCPReturn, "no translation", "SCCP: the STP returned the message: DETAIL; check --scp-gt"},
	{measure.SCCPReturn, "unequipped", "SCCP: the message came back: DETAIL; check --scp-ssn and --dpc"},
	{measure.SCCPReturn, "subsystem", "SCCP: the message came back: DETAIL; check --scp-ssn, and that the SCP is in service"},
	{measure.SCCPReturn, "segmentation", "SCCP: the message came back: DETAIL; make the InitialDP shorter, or try --sccp ludt"},
	{measure.SCCPReturn, "", "SCCP: the network returned the message: DETAIL; check --dpc, --scp-gt and the STP's routes"},
	{measure.LinkDown, "cannot reach", "M3UA: DETAIL, and said so with DUNA; check --dpc and the STP's routes"},
	{measure.LinkDown, "is prohibited", "SCCP: DETAIL, by the network's SSP; check --scp-ssn, and that the SCP is in service"},
	{measure.LinkDown, "is unavailable", "M3UA: DETAIL, by the STP's DUPU; check --dpc, and that the SCP is in service"},
	{measure.LinkDown, "not reading", "transport: DETAIL; the peer is hung or far beyond its capacity"},
	{measure.LinkDown, "", "M3UA: DETAIL; the link's outage among the findings says what the peer did, and its log should say why"},
	{measure.TssfTimeout, "after initialDP", "TCAP: the SCP gave no instruction. If nothing came back at all, the message or its answer was lost in routing: " +
		"check --ss7, --dpc, --opc, --ni, --rc and --route-on, or let `capload call --probe` find the address form"},
	{measure.TssfTimeout, "processUnstructuredSS", "TCAP: the SCP gave no answer to USSD; check hlr.scp_ssn in the profile, and that the network routes hlr.ssn back to capload"},
}
