package infer_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/input/infer"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/peer"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/m3ua"
)

// oneCall returns its capture, and the label and addresses of its Begin.
func oneCall(t *testing.T, text, settings string) (file *bytes.Buffer, addressing string) {
	file = new(bytes.Buffer)
	w := testkit.Must(capture.NewWriter(file))
	run := sim.New(t, text, strings.Fields("load.calls=1 load.warm_up=0s ssfs.count=1 subscribers.count=1 subscribers.concurrent=true "+
		"subscribers.msisdn=99955512347 subscribers.imsi=999990123456789 "+settings)...)
	run.Tap = func(_ int, d link.Direction, at clock.Time, m m3ua.Message) {
		label, s := peer.Unitdata(m)
		if addressing == "" {
			addressing = fmt.Sprintf("%d>%d %x>%x", label.OPC, label.DPC, s.Calling, s.Called)
		}
		testkit.Equal(t, "error", w.Write(at.Wall(), 0, d == link.Received, m), nil)
	}
	run.Go()
	return file, addressing
}

func TestAnImitationIsAddressedAsTheCaptureWas(t *testing.T) {
	const ansi, china = "network.ss7=ansi network.opc=1-2-3 network.dpc=245-16-200 ", "network.ss7=china network.opc=1-2-3 network.dpc=245-16-200 "
	for settings, want := range map[string]string{
		ansi:                                         "ss7: ansi\n  opc: 1-2-3\n  dpc: 245-16-200\n",
		ansi + "network.gt_form=1":                   "gt_form: 1",
		ansi + "network.translation_type=0":          "translation_type: 0",
		ansi + "calls.*.route_by=msisdn":             "route_by: msisdn",
		ansi + "calls.*.route_by=imsi":               "route_by: imsi",
		china:                                        "ss7: china",
		china + "network.route_on=ssn":               "ss7: china",
		"network.calling_address.route_on=ssn":       "calling_address:\n    route_on: ssn\n",
		ansi + "network.called_address.route_on=ssn": "calling_address:\n    route_on: gt\n",
		ansi + "calls.*.route_by=imsi network.called_address.translation_type=10":       "translation_type: 10",
		"network.calling_address.translation_type=5 network.calling_address.gt_form=3":  "gt_form: 3\n    translation_type: 5\n",
		"network.called_address.point_code=99":                                          "point_code: 99",
		"network.route_on=ssn network.called_address.parts=gt+ssn network.scp_gt=99977": "scp_gt: 99977",
	} {
		var imitation strings.Builder
		file, original := oneCall(t, "prepaid", settings)
		testkit.Must(infer.Profile(&imitation, file, infer.Assumed{}))
		testkit.Contains(t, imitation.String(), want)
		_, imitated := oneCall(t, imitation.String(), "")
		testkit.Equal(t, settings, imitated, original)
		testkit.Equal(t, "it has the subscriber's number", strings.Contains(imitation.String(), "5512347") || strings.Contains(imitation.String(), "123456789"), false)
	}
}
