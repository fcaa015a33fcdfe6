package link

import (
	"encoding/binary"
	"fmt"
	"testing"
	"time"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/capload/capload/internal/testkit"
)

func option[T any](t *testing.T, c *sctpConn, name uintptr) (value T) {
	b := make([]byte, binary.Size(value))
	size := uint32(len(b))
	_ = c.raw.Control(func(fd uintptr) {
		_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, fd, unix.IPPROTO_SCTP, name, uintptr(unsafe.Pointer(&b[0])), uintptr(unsafe.Pointer(&size)), 0)
		testkit.Equal(t, "getsockopt", errno, 0)
	})
	testkit.Must(binary.Decode(b, binary.NativeEndian, &value))
	return value
}

func TestSCTPSettingsReachBothEndsOfTheAssociation(t *testing.T) {
	if !HaveSCTP() {
		t.Skip("this host has no SCTP")
	}
	config := SCTPConfig{Streams: 5, RTOMax: 400 * time.Millisecond, RTOMin: 100 * time.Millisecond, Heartbeat: 700 * time.Millisecond, SACKDelay: 20 * time.Millisecond, PathMaxRetrans: 3, MaxRetrans: 4}
	at := Address{Transport: SCTP, Hosts: []string{"127.0.0.1"}}
	s := &sockets{sctp: config}
	l := testkit.Must(s.listen(at))
	defer l.close()
	at.Port = l.port()
	for _, end := range []conn{testkit.Must(s.dial(t.Context(), nil, at)), testkit.Must(l.accept())} {
		defer end.close()
		c := end.(*sctpConn)
		rto, path := option[rtoInfo](t, c, sctp.SCTP_RTOINFO), option[pathParameters](t, c, sctp.SCTP_PEER_ADDR_PARAMS)
		got := fmt.Sprint(c.streams, rto.Initial, rto.Min, rto.Max, path.Heartbeat, path.SACKDelay, path.MaxRetrans, option[associationInfo](t, c, sctp.SCTP_ASSOCINFO).MaxRetrans)
		testkit.Equal(t, "settings", got, "5 400 100 400 700 20 3 4")
		testkit.Between(t, "MTU, which on loopback is limited", int(path.MTU), 1280, longestPacket)
	}
}
