package link

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"
)

// The socket options of RFC 6458 8.1, as Linux lays them out.
type (
	rtoInfo struct {
		_                 int32
		Initial, Max, Min uint32
	}
	associationInfo struct {
		_          int32
		MaxRetrans uint16
		_          [14]byte
	}
	pathParameters struct {
		_          [4 + addressLen]byte
		Heartbeat  uint32
		MaxRetrans uint16
		MTU        uint32
		SACKDelay  uint32
		Flags      uint32
		_          [6]byte
	}
)

const (
	addressLen          = 128 // of a sockaddr_storage
	enableHeartbeat     = 1 << 0
	disableMTUDiscovery = 1 << 4
	enableSACKDelay     = 1 << 5
)

func setOption[T any](fd, name int, value T) error {
	b, _ := binary.Append(nil, binary.NativeEndian, value) // all are of fixed size
	return unix.SetsockoptString(fd, unix.IPPROTO_SCTP, name, string(b))
}

func milliseconds(d time.Duration) uint32 { return uint32(d.Milliseconds()) }

// The defaults of RFC 4960 15, which are those of Linux.
const (
	usualRTOInitial = 3 * time.Second
	usualRTOFloor   = time.Second
	usualRTOCeiling = time.Minute
)

func (c *SCTPConfig) apply(fd int) error {
	rto := rtoInfo{Initial: milliseconds(c.RTOInitial), Max: milliseconds(c.RTOMax), Min: milliseconds(c.RTOMin)}
	if c.RTOMax > 0 && c.RTOMax < usualRTOInitial { // the others must not stay above it
		rto.Initial, rto.Min = cmp.Or(rto.Initial, rto.Max), cmp.Or(rto.Min, milliseconds(min(c.RTOMax, usualRTOFloor)))
	}
	if c.RTOMin > usualRTOCeiling {
		rto.Max = cmp.Or(rto.Max, rto.Min)
	}
	path := pathParameters{Heartbeat: milliseconds(c.Heartbeat), MaxRetrans: c.PathMaxRetrans, SACKDelay: milliseconds(c.SACKDelay)}
	if c.Heartbeat > 0 {
		path.Flags |= enableHeartbeat
	}
	if c.SACKDelay > 0 {
		path.Flags |= enableSACKDelay
	}
	err := cmp.Or(
		setOption(fd, sctp.SCTP_RTOINFO, rto),
		setOption(fd, sctp.SCTP_ASSOCINFO, associationInfo{MaxRetrans: c.MaxRetrans}),
		setOption(fd, sctp.SCTP_PEER_ADDR_PARAMS, path))
	if err != nil {
		return fmt.Errorf("the kernel refused the settings under network.sctp: %w", err)
	}
	return nil
}

// longestPacket lets a window hold several packets. Loopback's 64 KiB would fill
// it with one, and a peer may wait 200 ms to acknowledge a lone packet (RFC 9260 6.2).
const longestPacket = 16 << 10

// limitPackets fixes the MTU of an association whose paths all take longer packets than that.
func limitPackets(fd int, status *sctp.Status) error {
	if status.FragmentationPoint <= longestPacket {
		return nil
	}
	return setOption(fd, sctp.SCTP_PEER_ADDR_PARAMS, pathParameters{MTU: longestPacket, Flags: disableMTUDiscovery})
}

func subscribe(fd int) error {
	return setOption(fd, sctp.SCTP_EVENTS, sctp.EventSubscribe{Association: 1, Address: 1})
}

// errRestart ends a connection whose peer has lost its state, M3UA's included (RFC 4666 4.3.1).
var errRestart = errors.New("the peer restarted the SCTP association")

// notified takes a notification (RFC 6458 6.1.1, 6.1.2).
func (c *sctpConn) notified(b []byte) error {
	const header, restart = 8, 2
	if len(b) < header+2 {
		return nil
	}
	kind, body := sctp.SCTPNotificationType(binary.NativeEndian.Uint16(b)), b[header:]
	switch {
	case kind == sctp.SCTP_ASSOC_CHANGE && binary.NativeEndian.Uint16(body) == restart:
		return errRestart
	case kind == sctp.SCTP_PEER_ADDR_CHANGE && len(body) >= addressLen+4:
		if change, ok := pathChanges[binary.NativeEndian.Uint32(body[addressLen:])]; ok {
			c.report(change.kind, fmt.Sprintf("SCTP: the path to %s %s", hostOf(body), change.text))
		}
	}
	return nil
}

var pathChanges = map[uint32]struct {
	kind EventKind
	text string
}{
	0: {Info, "is available"}, 1: {Warning, "is unreachable"}, 2: {Warning, "was removed"}, 3: {Info, "was added"},
	4: {Info, "is now the primary"}, 5: {Info, "is confirmed"}, 6: {Warning, "may have failed"},
}

func hostOf(sockaddr []byte) netip.Addr {
	if binary.NativeEndian.Uint16(sockaddr) == unix.AF_INET {
		return netip.AddrFrom4([4]byte(sockaddr[4:]))
	}
	return netip.AddrFrom16([16]byte(sockaddr[8:])).Unmap()
}

func (c *sctpConn) watch(report func(EventKind, string)) { c.report = report }

func (c *sctpConn) abort() { resetOnClose(c.raw) }
