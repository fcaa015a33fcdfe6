package capture

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/m3ua"
)

// Unit is one SCCP message from a capture, with its MTP3 label.
type Unit struct {
	Frame int // from 1
	At    time.Time
	Path  Path
	Label m3ua.Label
	Scope
	SUA  bool // it was SUA's, and has been put into SCCP's form
	SCCP []byte
}

// Path tells one direction of an association or a connection from the others.
type Path uint32

// Scope is what M3UA and SUA say of where a message belongs.
type Scope struct{ RoutingContext, NetworkAppearance ber.Opt[uint32] }

// ErrNotCapture means that a file is in neither format.
var ErrNotCapture = errors.New("not a pcap or pcapng file")

// Read calls visit for each SCCP message in a pcap or pcapng file, which may be
// gzipped. A Unit is valid only during the call.
func Read(r io.Reader, visit func(*Unit)) (Report, error) {
	next, err := open(r)
	if err != nil {
		return Report{}, err
	}
	u := NewUnwrapper(visit)
	for {
		data, info, linkType, err := next()
		switch {
		case errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) && len(data) == 0:
			return u.Close(), nil
		case err != nil:
			report := u.Close()
			return report, fmt.Errorf("frame %d is cut short or damaged: %w", report.Frames+1, err)
		}
		u.report.Frames++
		u.unit = Unit{Frame: u.report.Frames, At: info.Timestamp}
		u.Frame(linkType, data)
	}
}

type frames func() ([]byte, gopacket.CaptureInfo, layers.LinkType, error)

func open(r io.Reader) (next frames, err error) {
	defer recoverInto(&err)
	in := bufio.NewReaderSize(r, 64<<10)
	if magic, _ := in.Peek(2); IsGzip(magic) {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, err
		}
		in = bufio.NewReader(unzipped)
	}
	if magic, _ := in.Peek(4); string(magic) == pcapngMagic {
		ng, err := pcapgo.NewNgReader(&blockChecker{in: in}, pcapgo.NgReaderOptions{WantMixedLinkType: true, SkipUnknownVersion: true})
		if err != nil {
			return nil, fmt.Errorf("damaged pcapng file: %w", err)
		}
		return func() (data []byte, info gopacket.CaptureInfo, linkType layers.LinkType, err error) {
			defer recoverInto(&err)
			if data, info, err = ng.ReadPacketData(); err == nil {
				linkType = info.AncillaryData[0].(layers.LinkType)
			}
			return data, info, linkType, err
		}, nil
	}
	classic, err := pcapgo.NewReader(in)
	if err != nil {
		return nil, ErrNotCapture
	}
	classic.SetSnaplen(snapLength)
	return func() ([]byte, gopacket.CaptureInfo, layers.LinkType, error) {
		data, info, err := classic.ZeroCopyReadPacketData()
		return data, info, classic.LinkType(), err
	}, nil
}

// recoverInto turns a panic of the pcapng reader, which is not ours and trusts
// its input, into an error.
func recoverInto(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("damaged pcapng file (%v)", r)
	}
}
