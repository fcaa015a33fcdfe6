package capture_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket/layers"
	"pgregory.net/rapid"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/packets"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
)

var path = packets.Path{From: 1, To: 2}

// numbered is a message that the tests know by its last four octets.
func numbered(n int) packets.Message {
	a := sccp.Address{RouteOnSSN: true, SSN: 146}
	return packets.Message{Label: m3ua.Label{OPC: 1, DPC: 2, SI: 3}, Called: a, Calling: a, TCAP: binary.BigEndian.AppendUint32(make([]byte, 40), uint32(n))}
}

func numberOf(u *capture.Unit) int { return int(binary.BigEndian.Uint32(u.SCCP[len(u.SCCP)-4:])) }

func read(t rapid.TB, file []byte) (numbers []int, harmless, losses string) {
	report, err := capture.Read(bytes.NewReader(file), func(u *capture.Unit) { numbers = append(numbers, numberOf(u)) })
	if err != nil {
		t.Fatal(err)
	}
	h, l := report.Skipped.Lines()
	return numbers, strings.Join(h, "\n"), strings.Join(l, "\n")
}

func wrappings() map[string][][]byte {
	m := numbered(7)
	frame, packet := path.Carry(1, m.M3UA()), path.SCTP(packets.Chunks(1, 1000, m.M3UA())...)
	gre := func(header string, inner []byte) [][]byte {
		return [][]byte{path.IPv4(packets.ProtocolGRE, after(header, inner))}
	}
	backwards := func(frames [][]byte) [][]byte {
		slices.Reverse(frames)
		return frames
	}
	return map[string][][]byte{
		"VXLAN":              {packets.VXLAN(frame)},
		"VXLAN in fragments": path.Fragments(false, packets.ProtocolUDP, 1, 64, packets.VXLAN(frame)[34:]),
		"Geneve":             {path.UDP(6081, after("0000 6558 00000100", frame))},
		"GRE":                gre("0000 0800", frame[14:]),
		"ERSPAN II":          gre("1000 88be 00000001 10000001 00000000", frame),
		"ERSPAN III":         gre("1000 22eb 00000001 20000001 00000000 00000000", frame),
		"IP in IP":           {path.IPv4(4, frame[14:])},
		"SCTP over UDP":      {path.UDP(9899, packet)},
		"IPv6 options":       {path.IPv6(0, after("3c00 0104 00000000 8400 0104 00000000", packet))},
		"IPv4 fragments":     backwards(path.Fragments(false, packets.ProtocolSCTP, 1, 32, packet)),
		"IPv6 fragments":     backwards(path.Fragments(true, packets.ProtocolSCTP, 1, 32, packet)),
		"SUA":                {path.Carry(1, m.SUA())},
		"24-bit point codes": {path.Carry(1, m3ua.New(0x0601).With(0x0300, after("83 040201 030201 00", m.SCCP())))},
	}
}

func TestTunnelsAndFragmentsAreRead(t *testing.T) {
	for name, frames := range wrappings() {
		testkit.Equal(t, name, fmt.Sprint(read(t, packets.FileOf(frames...))), "[7]")
	}
}

func TestTCPInAnyOrderGivesEachMessageOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var stream []byte
		var want []int
		for n := range rapid.IntRange(1, 6).Draw(t, "messages") {
			stream, want = append(stream, numbered(n).M3UA()...), append(want, n)
		}
		first := rapid.SampledFrom([]uint32{0, 1000, 1<<32 - 100}).Draw(t, "first")
		var frames [][]byte
		for at := 0; at < len(stream); at += 10 * rapid.IntRange(1, 9).Draw(t, "step") {
			end := min(len(stream), at+rapid.IntRange(90, 200).Draw(t, "length")) // so that they overlap
			frames = append(frames, path.IPv4(packets.ProtocolTCP, path.TCP(first+uint32(at), stream[at:end])))
		}
		got, _, losses := read(t, packets.FileOf(rapid.Permutation(frames).Draw(t, "order")...))
		slices.Sort(got)
		if !slices.Equal(got, want) || losses != "" {
			t.Fatal(got, losses)
		}
	})
}

func TestWhatIsSkippedIsCountedWithItsReason(t *testing.T) {
	m := numbered(1)
	data, isup := m.M3UA(), m
	isup.Label.SI = 5
	segment := func(sequence int, b []byte) []byte {
		return path.IPv4(packets.ProtocolTCP, path.TCP(uint32(sequence), b))
	}
	got, harmless, losses := read(t, packets.FileOf(
		path.Carry(1, data), path.Carry(1, data), path.Carry(2, isup.M3UA()), path.Carry(3, m3ua.New(m3ua.BEAT)), path.Carry(4, []byte("not SIGTRAN")),
		path.UDP(53, []byte("a name")), packets.Path{From: 8, To: 9}.IPv4(packets.ProtocolTCP, path.TCP(1, []byte("GET / HTTP/1.1"))),
		path.Carry(5, data)[:90], path.IPv4(50, data), path.Fragments(false, packets.ProtocolSCTP, 9, 32, data)[0],
		path.IPv4(packets.ProtocolSCTP, path.SCTP(packets.Chunks(9, 40, data)[1])),
		segment(0, data), segment(len(data)+20, slices.Concat(data[20:], numbered(2).M3UA())),
	))
	testkit.Equal(t, "messages", fmt.Sprint(got), "[1 1 2]")
	testkit.Contains(t, harmless, "2 frames with no SS7", "1 retransmission", "1 message for ISUP", "1 message of link management", "1 SCTP message of other")
	testkit.Contains(t, losses, "1 frame cut short", "1 frame encrypted", "1 IP fragment", "1 SCTP fragment", "1 gap in a TCP stream")
	pcap, _ := files(147, data)
	_, _, losses = read(t, pcap)
	testkit.Contains(t, losses, "1 frame of link type 147", "tshark")
}

func TestLinkTypesWithoutIPAreRead(t *testing.T) {
	m := numbered(7)
	for linkType, frame := range map[layers.LinkType][]byte{
		139: after("00000000 80803f", m.MTP3()), 140: after("80803f", m.MTP3()), 142: m.SCCP(), 252: after("000c 0004 6d337561 0000 0000", m.M3UA()),
	} {
		pcap, _ := files(linkType, frame)
		testkit.Equal(t, fmt.Sprint("link type ", uint16(linkType)), fmt.Sprint(read(t, pcap)), "[7]")
	}
}

func TestAFileOfAnySizeIsPutInOrderOfTime(t *testing.T) {
	const count = 70_000 // more than is sorted in memory
	t.Setenv("TMPDIR", t.TempDir())
	for name, place := range map[string]func(i int) int{
		"neighbours exchanged": func(i int) int { return i ^ 1 },
		"one after the other":  func(i int) int { return i%(count/2)*2 + i/(count/2) },
	} {
		file := packets.Header(uint32(layers.LinkTypeMTP3))
		message := numbered(0).MTP3()
		for i := range count {
			binary.BigEndian.PutUint32(message[len(message)-4:], uint32(place(i)))
			file = append(file, packets.Frame{At: time.Duration(place(i)), Data: message}.Record()...)
		}
		for _, r := range []io.Reader{bytes.NewReader(file), bytes.NewBuffer(file)} {
			var next int
			_, err := capture.ReadInOrder(r, func(u *capture.Unit) {
				if numberOf(u) == next && u.Label.DPC == 2 {
					next++
				}
			})
			testkit.Equal(t, name, fmt.Sprint(next, err), fmt.Sprint(count, nil))
		}
	}
}

// FuzzFrames starts from frames, since most changes to a file only damage its headers.
func FuzzFrames(f *testing.F) {
	for _, frames := range wrappings() {
		f.Add(frames[0], frames[len(frames)/2], frames[len(frames)-1])
	}
	data := numbered(1).M3UA()
	chunks := packets.Chunks(1, 30, data)
	f.Add(path.IPv4(6, path.TCP(40, data[40:])), path.IPv4(6, path.TCP(0, data[:30])), path.IPv4(6, path.TCP(20, data[20:50])))
	f.Add(path.IPv4(132, path.SCTP(chunks[1])), path.IPv4(132, path.SCTP(chunks[0])), path.IPv4(132, path.SCTP(chunks[2])))
	f.Fuzz(func(t *testing.T, a, b, c []byte) {
		if max(len(a), len(b), len(c)) > 1<<16 {
			return
		}
		report, err := capture.ReadInOrder(bytes.NewReader(packets.FileOf(a, b, c)), func(*capture.Unit) {})
		testkit.Equal(t, "frames and error", fmt.Sprint(report.Frames, err), "3 <nil>")
	})
}
