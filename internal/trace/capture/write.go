// Package capture reads and writes capture files. Reading goes down the layers:
//
//	pcap, pcapng          read.go; order.go puts the result in order of time
//	link, IP, tunnels     unwrap.go, fragments.go
//	SCTP, TCP             sctp.go, tcp.go
//	M3UA, M2UA, M2PA, SUA sigtran.go, sua.go
//
// Whatever does not come out as an SCCP message is counted in a Report.
package capture

import (
	"fmt"
	"io"
	"net"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/capload/capload/internal/wire/m3ua"
)

const (
	snapLength = 1 << 18
	dataHeader = 16 // of an SCTP DATA chunk
	m3uaPort   = 2905
	// maxChunk is what fits in one IP packet. No message that capload sends is near it.
	maxChunk = 65000
)

// The addresses in a written capture are made up (RFC 5737): the first is capload's.
var hosts = [2]net.IP{{192, 0, 2, 1}, {192, 0, 2, 2}}

// Writer writes M3UA messages as SCTP packets, whatever carried them, because
// that is the form which Wireshark decodes with no setting.
type Writer struct {
	file     *pcapgo.Writer
	sequence [2]uint32
}

// NewWriter writes the file header.
func NewWriter(w io.Writer) (*Writer, error) {
	file := pcapgo.NewWriter(w)
	return &Writer{file: file}, file.WriteFileHeader(snapLength, layers.LinkTypeEthernet)
}

// Write adds a message of an association.
func (w *Writer) Write(at time.Time, association int, received bool, m m3ua.Message) error {
	from, to := 0, 1
	if received {
		from, to = 1, 0
	}
	w.sequence[from]++
	ports := [2]layers.SCTPPort{layers.SCTPPort(m3uaPort + 1 + association), m3uaPort}
	chunk := layers.SCTPData{
		BeginFragment: true, EndFragment: true, TSN: w.sequence[from], StreamSequence: uint16(w.sequence[from]), PayloadProtocol: m3ua.PPID,
	}
	if m.Kind() == m3ua.DATA {
		chunk.StreamId = 1
	}
	chunk.Payload = m[:min(len(m), maxChunk)]
	chunk.Length = uint16(dataHeader + len(chunk.Payload))
	buffer := gopacket.NewSerializeBuffer() // a used one would leave old bytes under the SCTP checksum
	err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true},
		&layers.Ethernet{SrcMAC: net.HardwareAddr{2, 0, 0, 0, 0, byte(1 + from)}, DstMAC: net.HardwareAddr{2, 0, 0, 0, 0, byte(1 + to)}, EthernetType: layers.EthernetTypeIPv4},
		&layers.IPv4{Version: 4, TTL: 64, Protocol: layers.IPProtocolSCTP, SrcIP: hosts[from], DstIP: hosts[to]},
		&layers.SCTP{SrcPort: ports[from], DstPort: ports[to], VerificationTag: uint32(1 + from + 2*association)},
		&chunk)
	if err != nil {
		return fmt.Errorf("framing a packet: %w", err)
	}
	packet := buffer.Bytes()
	return w.file.WritePacket(gopacket.CaptureInfo{Timestamp: at, CaptureLength: len(packet), Length: len(packet)}, packet)
}
