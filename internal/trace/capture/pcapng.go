package capture

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
)

// blockChecker passes a pcapng stream on, and stops at a block whose lengths
// make no sense. The reader would otherwise allocate whatever they say.
type blockChecker struct {
	in    *bufio.Reader
	order binary.ByteOrder
	left  int // of the current block
}

const (
	sectionBlock  = 0x0a0d0d0a
	obsoleteBlock = 2
	simpleBlock   = 3
	packetBlock   = 6
	maxBlock      = 16 << 20
)

var errBlock = errors.New("a block has an impossible length")

func (c *blockChecker) Read(b []byte) (int, error) {
	if c.left == 0 {
		if err := c.check(); err != nil {
			return 0, err
		}
	}
	n, err := c.in.Read(b[:min(len(b), c.left)])
	c.left -= n
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

func (c *blockChecker) check() error {
	head, err := c.in.Peek(24)
	switch {
	case len(head) == 0:
		return err
	case len(head) < 12:
		return io.ErrUnexpectedEOF
	case binary.BigEndian.Uint32(head) != sectionBlock:
	case head[8] == 0x1a:
		c.order = binary.BigEndian
	default:
		c.order = binary.LittleEndian
	}
	kind, length := c.order.Uint32(head), c.order.Uint32(head[4:])
	var captured uint32
	if (kind == packetBlock || kind == obsoleteBlock) && len(head) == 24 {
		captured = c.order.Uint32(head[20:])
	} else if kind == simpleBlock {
		captured = min(c.order.Uint32(head[8:]), maxBlock+1) / 1024 // its original length may exceed the block
	}
	if length < 12 || length > maxBlock || captured > length {
		return errBlock
	}
	c.left = int(length)
	return nil
}
