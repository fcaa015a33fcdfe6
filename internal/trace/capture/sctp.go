package capture

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
)

// associationKey is one direction of an association: its ports and its tag,
// and not its addresses, of which it may use several.
type associationKey [8]byte

type association struct {
	seen      [1024]uint64 // recent TSNs with a checksum, to pass over retransmissions
	fragments map[uint32]fragment
}

type fragment struct {
	flags byte
	data  []byte
}

// The flags of a DATA chunk (RFC 9260 3.3.1).
const (
	lastFragment  = 1
	firstFragment = 2
	unfragmented  = firstFragment | lastFragment
)

// maxFragments bounds the fragments of one message.
const maxFragments = 256

func (u *Unwrapper) dropAssociations() {
	u.report.Skipped.Add(sctpIncomplete, u.waiting.sctp)
	u.waiting.sctp = 0
	clear(u.associations)
}

func (u *Unwrapper) sctp(packet []byte) {
	const commonHeader = 12
	if len(packet) < commonHeader {
		u.pass()
		return
	}
	if len(u.associations) >= maxFlows || u.waiting.sctp >= maxPieces {
		u.dropAssociations()
	}
	key := associationKey(packet)
	if u.associations[key] == nil {
		u.associations[key] = new(association)
	}
	u.unit.Path = Path(crc32.ChecksumIEEE(packet[:len(key)]))
	u.chunks(u.associations[key], packet[commonHeader:])
}

// chunks walks the chunks of a packet (RFC 9260 3.2).
func (u *Unwrapper) chunks(a *association, b []byte) {
	const dataChunk, interleavedChunk, interleavedHeader = 0, 64, 20 // the latter from RFC 8260
	var hadData bool
	for len(b) >= 4 {
		length := int(binary.BigEndian.Uint16(b[2:]))
		if length < 4 || length > len(b) {
			u.skip(cutShort)
			return
		}
		chunk := b[:length]
		b = after(b, (length+3)&^3)
		switch {
		case chunk[0] == dataChunk && length >= dataHeader:
			u.data(a, chunk, dataHeader)
		case chunk[0] == interleavedChunk && length >= interleavedHeader && chunk[1]&unfragmented == unfragmented:
			u.data(a, chunk, interleavedHeader)
		case chunk[0] == interleavedChunk:
			u.skip(Reason{"SCTP fragment", "in I-DATA chunks, which capload does not join", true})
		default:
			continue
		}
		hadData = true
	}
	if !hadData || u.cut {
		u.pass()
	}
}

func (u *Unwrapper) data(a *association, chunk []byte, header int) {
	flags, tsn, data := chunk[1]&unfragmented, binary.BigEndian.Uint32(chunk[4:]), chunk[header:]
	mark := uint64(tsn)<<32 | uint64(crc32.ChecksumIEEE(data)|1) // some tools write captures in which every TSN is the same
	seen := &a.seen[tsn%uint32(len(a.seen))]
	if *seen == mark {
		u.skip(retransmission)
		return
	}
	*seen = mark
	if flags == unfragmented {
		u.Adaptation(data)
		return
	}
	if a.fragments == nil {
		a.fragments = map[uint32]fragment{}
	}
	a.fragments[tsn] = fragment{flags, bytes.Clone(data)}
	u.waiting.sctp++
	u.join(a, tsn)
}

// join delivers the message around a TSN, if all of its fragments are there (RFC 9260 6.9).
func (u *Unwrapper) join(a *association, tsn uint32) {
	first, hasFirst := a.find(tsn, -1, firstFragment)
	last, hasLast := a.find(tsn, 1, lastFragment)
	if !hasFirst || !hasLast {
		return
	}
	var message []byte
	for n := first; n != last+1; n++ {
		message = append(message, a.fragments[n].data...)
		delete(a.fragments, n)
		u.waiting.sctp--
	}
	u.Adaptation(message)
}

// find goes through consecutive TSNs to the fragment with a flag.
func (a *association) find(tsn uint32, step int32, flag byte) (uint32, bool) {
	for range maxFragments {
		f, present := a.fragments[tsn]
		if !present || f.flags&flag != 0 {
			return tsn, present
		}
		tsn += uint32(step)
	}
	return 0, false
}
