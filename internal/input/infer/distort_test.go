package infer_test

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/capload/capload/internal/input/infer"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/packets"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/number"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// sighting is a message on one link.
type sighting struct {
	packets.Message
	at      time.Duration
	fromSCP bool
	path    packets.Path
}

type traffic []sighting

// The hosts.
const ssf, scp, stp, otherSTP = 1, 2, 5, 6

func observe(t testing.TB, text string, overrides ...string) (all traffic) {
	r := sim.New(t, text, overrides...)
	r.Listen(func(d link.Direction, at time.Duration, m *trace.Message) {
		s := sighting{packets.Message{Label: m.Label.V, Called: m.Called, Calling: m.Calling, TCAP: m.Encoded}, at, d == link.Received, packets.Path{From: ssf, To: scp}}
		if s.fromSCP {
			s.path = packets.Path{From: scp, To: ssf}
		}
		all = append(all, s)
	})
	r.Go()
	return all
}

func (all traffic) each(change func(*sighting)) traffic {
	all = slices.Clone(all)
	for i := range all {
		change(&all[i])
	}
	return all
}

func (all traffic) sorted() traffic {
	slices.SortStableFunc(all, func(a, b sighting) int { return cmp.Compare(a.at, b.at) })
	return all
}

// reuseIDs has each node give the lowest id that it has not used in the last quiet time.
func (all traffic) reuseIDs(quiet time.Duration) traffic {
	type key struct {
		node number.Digits
		id   tcap.TID
	}
	visit := func(use func(s *sighting, node number.Digits, id *tcap.TID)) traffic {
		return all.each(func(s *sighting) {
			var m tcap.Message
			testkit.Must(0, m.Parse(s.TCAP))
			if m.OTID.Len > 0 {
				use(s, s.Calling.GT.Digits, &m.OTID)
			}
			if m.DTID.Len > 0 {
				use(s, s.Called.GT.Digits, &m.DTID)
			}
			s.TCAP = m.Append(nil)
		})
	}
	lastUse, given, busyUntil := map[key]time.Duration{}, map[key]tcap.TID{}, map[key]time.Duration{}
	other := map[key]key{} // an End names only one end's id, and frees both
	var first key
	var in *sighting
	visit(func(s *sighting, node number.Digits, id *tcap.TID) {
		k := key{node, *id}
		if in == s {
			other[k], other[first] = first, k
		}
		lastUse[k], first, in = s.at, k, s
	})
	return visit(func(s *sighting, node number.Digits, id *tcap.TID) {
		old := key{node, *id}
		for n := uint32(1); given[old].Len == 0; n++ {
			if free := (key{node, tcap.TID{Value: n, Len: 2}}); busyUntil[free] <= s.at {
				given[old], busyUntil[free] = free.id, max(lastUse[old], lastUse[other[old]])+quiet
			}
		}
		*id = given[old]
	})
}

// matedSTPs returns some replies by another STP, which puts its own point code on them.
func (all traffic) matedSTPs(dice *rand.Rand) traffic {
	return all.each(func(s *sighting) {
		via := byte(stp + dice.IntN(2))
		if s.fromSCP {
			s.path.From, s.Label.OPC, s.Label.DPC = via, m3ua.PointCode(via), m3ua.PointCode(stp+dice.IntN(2))
		}
	})
}

// bothLegs shows each message again as it leaves an STP: as it was, translated to a point code, or to another title.
func (all traffic) bothLegs(translation int) (both traffic) {
	for _, s := range all {
		out, node := s, 10*uint64(s.path.To)+s.Called.GT.Digits.Value()%10
		out.path = packets.Path{From: 100 + s.path.From, To: 100 + s.path.To}
		switch translation {
		case 1:
			out.Label.OPC, out.Called = otherSTP, sccp.Address{RouteOnSSN: true, SSN: s.Called.SSN, PointCode: ber.Some(m3ua.PointCode(100 + node))}
		case 2:
			out.Label.OPC, out.Called.GT.Digits = otherSTP, number.Must(fmt.Sprint("99955500", node))
		}
		both = append(both, s, out)
	}
	return both
}

func (all traffic) only(fromSCP bool) traffic {
	return slices.DeleteFunc(slices.Clone(all), func(s sighting) bool { return s.fromSCP != fromSCP })
}

// carrier is a way to put messages into frames.
type carrier struct{ adaptation, transport, network int }

func (c carrier) frames(all traffic, dice *rand.Rand) (frames []packets.Frame) {
	next := map[packets.Path]uint32{}
	for i, s := range all {
		message := [...]func() []byte{s.M3UA, s.M2UA, s.M2PA, s.SUA}[c.adaptation]()
		first, protocol := next[s.path]-300, byte(packets.ProtocolSCTP) // so that the numbers wrap
		var payloads, data [][]byte
		if c.transport == 2 {
			protocol = packets.ProtocolTCP
			for part := range slices.Chunk(message, 5+dice.IntN(100)) {
				payloads = append(payloads, s.path.TCP(next[s.path]-300, part))
				next[s.path] += uint32(len(part))
			}
		} else {
			for _, chunk := range packets.Chunks(first, []int{1000, 60}[c.transport], message) {
				payloads = append(payloads, s.path.SCTP(chunk))
				next[s.path]++
			}
		}
		if c.transport > 0 {
			payloads = append(payloads, payloads[dice.IntN(len(payloads))])
		}
		for j, payload := range payloads {
			switch c.network {
			case 0:
				data = append(data, s.path.IPv4(protocol, payload))
			case 1:
				data = append(data, packets.VXLAN(s.path.IPv6(protocol, payload)))
			default:
				data = append(data, s.path.Fragments(c.network == 3, protocol, uint16(64*i+j), 48, payload)...)
			}
		}
		dice.Shuffle(len(data), func(a, b int) { data[a], data[b] = data[b], data[a] })
		for _, d := range data {
			frames = append(frames, packets.Frame{At: s.at, Data: d})
		}
	}
	return frames
}

func (all traffic) file() []byte {
	return packets.File(carrier{}.frames(all, rand.New(rand.NewPCG(0, 0)))...)
}

// made is a profile, and what was said of it.
type made struct{ text, settings, notes, warnings string }

func from(t testing.TB, file io.Reader) (m made) {
	t.Helper()
	var text strings.Builder
	books, err := infer.Profile(&text, file, infer.Assumed{})
	if err != nil {
		t.Fatal(err)
	}
	m = made{text: text.String(), notes: strings.Join(books.Notes, "\n"), warnings: strings.Join(books.Warnings, "\n")}
	_, m.settings, _ = strings.Cut(m.text, "\nversion: 1\n")
	return m
}

func (all traffic) profile(t testing.TB) made {
	t.Helper()
	return from(t, bytes.NewReader(all.file()))
}

const mix = `
load: {cps: 2, calls: 150, drain: 10m, arrivals: poisson}
ssfs: {count: 3, gt: "44123000001"}
subscribers: {msisdn: "447700912345", imsi: "234159876543210", count: 50000, order: random}
calls:
  - {weight: 4, outcomes: {answered: 5, busy: 2, no_answer: 1, abandoned: 1, unroutable: 1}, hang_up: {caller: 1, called: 1}, ring: "uniform(2s, 9s)", hold: "exponential(40s)"}
  - {weight: 2, kind: terminating, cap: 4, service_key: 18, hold: 20s, initial_dp: {callingPartyNumber: {indicators: 7}}}
  - {kind: sms, service_key: 300, network_fails: 30%, ring: 1s}
  - {kind: gprs, service_key: 400, network_fails: 30%, ring: 1s, hold: 70s, data_rate: 64kbit, initial_dp: {accessPointName: fleet.example}}
`

func TestADistortedCaptureGivesTheSameProfile(t *testing.T) {
	rounds := 40
	if testing.Short() {
		rounds = 6
	}
	for seed := range uint64(rounds) {
		dice := rand.New(rand.NewPCG(seed, 1))
		text, oneDirection := mix, dice.IntN(4) == 0
		if !oneDirection { // the time that a menu is read for shows only with both
			text += `  - {kind: ussd, ussd: {dial: "*101#", replies: ["2"]}, ring: 3s}`
		}
		all := observe(t, text, fmt.Sprint("seed=", seed), "ssfs.end="+[]string{"basic", "prearranged"}[dice.IntN(2)])
		want := all.profile(t)
		var done []string
		sometimes := func(name string, distort func()) {
			if dice.IntN(2) == 0 {
				done = append(done, name)
				distort()
			}
		}
		quiet := time.Millisecond
		sometimes("skew", func() { quiet = time.Second })
		sometimes("ids", func() { all = all.reuseIDs(quiet) })
		sometimes("mated", func() { all = all.matedSTPs(dice) })
		sometimes("hops", func() { all = all.bothLegs(dice.IntN(3)) })
		if oneDirection {
			all = all.only(false)
		}
		if quiet == time.Second { // the probe of the replies is behind, by less than times are rounded to
			all = slices.Concat(all.only(false), all.only(true).each(func(s *sighting) { s.at -= time.Microsecond }))
		}
		c := carrier{dice.IntN(4), dice.IntN(3), dice.IntN(4)}
		frames := c.frames(all, dice)
		sometimes("halves", func() {
			half := len(frames) / 2
			for half < len(frames) && frames[half].At == frames[half-1].At {
				half++
			}
			frames = slices.Concat(frames[half:], frames[:half])
		})
		var file io.Reader = bytes.NewReader(packets.File(frames...))
		sometimes("pipe", func() { file = io.MultiReader(file) })
		if got := from(t, file); got.settings != want.settings {
			t.Errorf("seed %d, %v, %+v, one direction %v: \n%s\n%s", seed, done, c, oneDirection, got.notes, difference(got.settings, want.settings))
		}
	}
}

// difference lists the lines that only one of two texts has.
func difference(got, want string) (lines string) {
	for sign, pair := range map[string][2]string{"got  ": {got, want}, "want ": {want, got}} {
		for line := range strings.Lines(pair[0]) {
			if !strings.Contains(pair[1], line) {
				lines += sign + line
			}
		}
	}
	return lines
}
