package bench

import (
	"errors"
	"fmt"
	"slices"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/stack/network"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

// captureBenchmarks lists those of a capture. The whole stack is timed only on
// messages whose every operation is decoded.
func captureBenchmarks(o *Options) ([]benchmark, error) {
	var decoder trace.Decoder
	var skipped capture.Tally
	var samples []sample
	_, err := decoder.Read(o.Capture, func(m *trace.Message) {
		switch s, fits := frame(m); {
		case m.Problem() != nil:
			skipped.Add(capture.Reason{Noun: "message", Why: "that could not be decoded; `capload decode` says why", Loss: true}, 1)
		case m.TCAP.Type == 0 || m.SCCP.Type.IsReturn():
			skipped.Add(capture.Reason{Noun: "message", Why: "with no TCAP, or returned by the network"}, 1)
		case m.Copy && m.Frame > 0:
		case !fits:
			skipped.Add(capture.Reason{Noun: "message", Why: "too long for SCCP", Loss: true}, 1)
		case len(samples) == maxSamples:
			skipped.Add(capture.Reason{Noun: "message", Why: "after the first " + human.Count(maxSamples)}, 1)
		default:
			samples = append(samples, s)
		}
	})
	if err != nil {
		return nil, err
	}
	decoded := fullyDecoded(samples)
	if o.Books != nil {
		o.Books.Say(books(decoder.Books(), skipped, len(samples), len(decoded)))
	}
	switch {
	case len(samples) == 0:
		return nil, errors.New("it holds no TCAP message that capload can decode")
	case len(decoded) == 0:
		return layerBenchmarks(samples), nil
	}
	return slices.Concat(stackBenchmarks(decoded), layerBenchmarks(samples), operationBenchmarks(samples)), nil
}

func books(b trace.Books, skipped capture.Tally, timed, decoded int) (notes, warnings []string) {
	harmless, losses := skipped.Lines()
	notes, warnings = slices.Concat(b.Notes, harmless, []string{"timing " + human.Plural(timed, "message")}), slices.Concat(b.Warnings, losses)
	switch decoded {
	case timed:
	case 0:
		warnings = append(warnings, "no operation was decoded, so there is no figure for the whole stack: only M3UA, SCCP and TCAP are timed")
	default:
		warnings = append(warnings, fmt.Sprintf("the whole stack is timed on only %s of them, since the others' operations were not decoded", human.Count(decoded)))
	}
	return notes, warnings
}

// frame puts a message in the layers that capload would send it in.
func frame(m *trace.Message) (s sample, fits bool) {
	framer, e := network.Framer{Type: sccp.UDT}, network.Envelope{Label: m.Label.V, Called: m.SCCP.Called, Calling: m.SCCP.Calling}
	if m.SUA || m.SS7 != m3ua.ITU {
		called, calling := m.Called, m.Calling
		called.Variant, calling.Variant, e.Label.Variant = m3ua.ITU, m3ua.ITU, m3ua.ITU
		e.Called, e.Calling = called.Append(nil), calling.Append(nil)
	}
	if len(e.Called)+len(e.Calling)+len(m.Encoded) > 0xff {
		framer.Type = sccp.LUDT
	}
	if len(m.Encoded) > sccp.MaxData || max(len(e.Called), len(e.Calling)) > network.MaxAddressLen {
		return s, false
	}
	return sample{framer.Append(nil, nil, &e, m.Encoded), m}, true
}

// fullyDecoded returns the samples in which nothing is left encoded, unless none of them has an operation.
func fullyDecoded(samples []sample) (decoded []sample) {
	messages, _ := takeApart(samples)
	var operations int
	for _, m := range messages {
		if m.decoded.Understood() && !slices.ContainsFunc(m.parts, func(p part) bool { return p.slot < 0 && len(p.Parameter) > 0 }) {
			decoded, operations = append(decoded, m.sample), operations+len(m.parts)
		}
	}
	if operations == 0 {
		return nil
	}
	return decoded
}

// Books takes an account of a capture.
type Books interface {
	Say(notes, warnings []string)
}
