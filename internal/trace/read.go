package trace

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/trace/paste"
	"github.com/capload/capload/internal/wire/sccp"
)

// Read decodes a capture or a paste. Its warnings are those of Books.
func (d *Decoder) Read(r io.Reader, visit func(*Message)) (warnings []string, err error) {
	err = d.read(r, func(m *Message) {
		d.counts.message(m)
		visit(m)
	})
	d.Dialogues.Close()
	return d.Books().Warnings, err
}

func (d *Decoder) read(r io.Reader, visit func(*Message)) error {
	in, head, err := open(r)
	if err != nil {
		return err
	}
	if capture.IsCapture(head) {
		return d.readCapture(in, visit)
	}
	if err := capture.Foreign(head); err != nil {
		return err
	}
	switch err := d.readText(in, visit); {
	case errors.Is(err, paste.ErrBinary):
		return fmt.Errorf("it is not pcap, pcapng or text; if Wireshark opens it, %s", capture.Convert)
	case err != nil && d.counts.messages == 0:
		return fmt.Errorf("not a pcap or pcapng file, and %w", err)
	default:
		return err
	}
}

// open returns the start of the content, from under gzip if need be, and a
// reader of all of it. That is r itself if it can go back, which sorting uses.
func open(r io.Reader) (io.Reader, []byte, error) {
	file, canSeek := r.(io.Seeker)
	var start int64
	if canSeek {
		var err error
		start, err = file.Seek(0, io.SeekCurrent)
		canSeek = err == nil
	}
	in := bufio.NewReader(r)
	head, err := in.Peek(capture.HeadLen)
	if capture.IsGzip(head) {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, nil, fmt.Errorf("damaged gzip file: %w", err)
		}
		in = bufio.NewReader(unzipped)
		head, _ = in.Peek(capture.HeadLen) // reading on reports any damage
	} else if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	if !canSeek || !capture.IsCapture(head) {
		return in, head, nil
	}
	_, err = file.Seek(start, io.SeekStart)
	return r, head, err
}

func (d *Decoder) readCapture(r io.Reader, visit func(*Message)) error {
	read := capture.Read
	if d.ByTime {
		read = capture.ReadInOrder
	}
	d.counts.isCapture = true
	report, err := read(r, func(u *capture.Unit) {
		m := d.Unit(u)
		if m == nil {
			return
		}
		if why, other := otherTraffic(u, m); other {
			d.counts.Skipped.Add(capture.Reason{Noun: "message", Why: why}, 1)
		} else {
			visit(m)
		}
	})
	d.counts.Frames, d.counts.Late = d.counts.Frames+report.Frames, d.counts.Late+report.Late
	d.counts.Skipped.Include(report.Skipped)
	return err
}

// otherTraffic names what shares a link with ITU TCAP, and so is not damage.
func otherTraffic(u *capture.Unit, m *Message) (why string, other bool) {
	const ranap, rnsap, firstBSSAP, lastConnectionOriented = 142, 143, 249, 0x10
	switch ssn := m.Called.SSN; {
	case m.Err == nil:
	case errors.Is(m.Err, errANSITCAP):
		return "of ANSI TCAP, which CAP does not use", true
	case m.SCCP.Type == 0 && len(u.SCCP) > 0 && u.SCCP[0] > 0 && u.SCCP[0] <= lastConnectionOriented:
		return "of connection-oriented SCCP", u.SCCP[0] != byte(sccp.UDT) && u.SCCP[0] != byte(sccp.UDTS)
	case ssn == ranap || ssn == rnsap || ssn >= firstBSSAP:
		return "for the radio network (BSSAP, RANAP)", !isTCAP(m.Encoded)
	}
	return "", false
}
