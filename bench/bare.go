package bench

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/capload/capload/internal/engine"
)

// The baseline: the five messages of a prepaid call, moved over a bare socket
// with no look at them, each write holding one message of 64 calls.

const bareBatch = 64

// bareBatches returns the Begin, its answer, the two reports and the End.
func bareBatches() (batches [5][]byte, err error) {
	samples, err := record("load: {calls: 1}")
	if err == nil && len(samples) != len(batches) {
		err = fmt.Errorf("a prepaid call has %d messages, not %d", len(samples), len(batches))
	}
	for i := 0; err == nil && i < len(batches); i++ {
		batches[i] = bytes.Repeat(samples[i].m3ua, bareBatch)
	}
	return batches, err
}

// exchange plays one side's part once.
func exchange(conn net.Conn, batches *[5][]byte, client bool) (err error) {
	for i := 0; err == nil && i < len(batches); i++ {
		if fromClient := i != 1 && i != 4; fromClient == client {
			_, err = conn.Write(batches[i])
		} else {
			_, err = io.ReadFull(conn, batches[i])
		}
	}
	return err
}

func bareServer() (port int, err error) {
	batches, err := bareBatches()
	if err != nil {
		return 0, err
	}
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	go func() {
		conn, err := l.Accept()
		for err == nil {
			err = exchange(conn, &batches, false)
		}
	}()
	return l.Addr().(*net.TCPAddr).Port, nil
}

func bareClient(port int, length time.Duration) (r Run, err error) {
	batches, err := bareBatches()
	if err != nil {
		return r, err
	}
	conn, err := net.Dial("tcp", fmt.Sprint("127.0.0.1:", port))
	if err != nil {
		return r, err
	}
	defer conn.Close()
	start, before := time.Now(), engine.CPUTime()
	for ; err == nil && time.Since(start) < length; r.Calls += bareBatch {
		err = exchange(conn, &batches, true)
	}
	r.setCost(time.Since(start), engine.CPUTime()-before)
	return r, err
}
