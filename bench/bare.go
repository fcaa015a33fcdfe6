package bench

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"slices"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/stack/link"
)

// The baselines: the five messages of a prepaid call, moved over a bare socket
// with no look at them. Flat out, each write holds one message of 64 calls. At a
// set rate, each holds the three messages that one call sends.

const bareBatch = 64

// bareBatches returns the Begin, its answer, the two reports and the End, each for so many calls.
func bareBatches(calls int) (batches [5][]byte, err error) {
	samples, err := record("load: {calls: 1}")
	if err == nil && len(samples) != len(batches) {
		err = fmt.Errorf("a prepaid call has %d messages, not %d", len(samples), len(batches))
	}
	for i := 0; err == nil && i < len(batches); i++ {
		batches[i] = bytes.Repeat(samples[i].m3ua, calls)
	}
	return batches, err
}

// exchange plays one side's part once.
func exchange(conn io.ReadWriter, batches *[5][]byte, client bool) (err error) {
	for i := 0; err == nil && i < len(batches); i++ {
		switch fromClient := i != 1 && i != 4; {
		case len(batches[i]) == 0:
		case fromClient == client:
			_, err = conn.Write(batches[i])
		default:
			_, err = io.ReadFull(conn, batches[i])
		}
	}
	return err
}

func listenBare(transport link.Transport) (port int, accept func() (io.ReadWriter, error), err error) {
	if transport == link.SCTP {
		return listenRaw(transport)
	}
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, nil, err
	}
	return l.Addr().(*net.TCPAddr).Port, func() (io.ReadWriter, error) { return l.Accept() }, nil
}

func dialBare(transport link.Transport, port int) (io.ReadWriteCloser, error) {
	if transport == link.SCTP {
		return dialRaw(transport, port)
	}
	return net.Dial("tcp", fmt.Sprint("127.0.0.1:", port))
}

func bareServer(s *scenario) (port int, err error) {
	batches, err := bareBatches(bareBatch)
	if s.Rate > 0 {
		batches, err = bareBatches(1)
		batches = [5][]byte{slices.Concat(batches[0], batches[2], batches[3]), slices.Concat(batches[1], batches[4])}
	}
	if err != nil {
		return 0, err
	}
	port, accept, err := listenBare(s.Transport)
	if err != nil {
		return 0, err
	}
	go func() {
		conn, err := accept()
		for err == nil {
			err = exchange(conn, &batches, false)
		}
	}()
	return port, nil
}

func bareClient(s *scenario, port int) (r Run, err error) {
	if s.Rate > 0 {
		return tickingClient(s, port)
	}
	batches, err := bareBatches(bareBatch)
	if err != nil {
		return r, err
	}
	conn, err := dialBare(s.Transport, port)
	if err != nil {
		return r, err
	}
	defer conn.Close()
	start, before, packets := time.Now(), engine.CPUTime(), s.packets()
	for ; err == nil && time.Since(start) < s.Measure; r.Calls += bareBatch {
		err = exchange(conn, &batches, true)
	}
	r.setCost(time.Since(start), engine.CPUTime()-before)
	r.setPackets(s.packets() - packets)
	return r, err
}
