package measure

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"math"
	"sync"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

// This file is HdrHistogram's compressed V2 encoding. Its unit is the
// nanosecond, which is what HdrHistogram's tools assume.

const (
	plainCookie      = 0x1c849313
	compressedCookie = 0x1c849314
	plainHeaderLen   = 40
	cookieAndLength  = 8
)

// compressor is shared, because making one takes a megabyte.
var compressor struct {
	sync.Mutex
	*zlib.Writer
}

// Encode returns h as an interval log has it.
func (h *Histogram) Encode() string {
	out := bytes.NewBuffer(make([]byte, cookieAndLength))
	compressor.Lock()
	defer compressor.Unlock()
	if compressor.Writer == nil {
		compressor.Writer, _ = zlib.NewWriterLevel(nil, zlib.HuffmanOnly) // a valid level
	}
	compressor.Reset(out)
	_, _ = compressor.Write(h.plain()) // to memory
	_ = compressor.Close()
	binary.BigEndian.PutUint64(out.Bytes(), compressedCookie<<32|uint64(out.Len()-cookieAndLength))
	return base64.StdEncoding.EncodeToString(out.Bytes())
}

// plain is a header and then the counts, with each run of zeros as minus its length.
func (h *Histogram) plain() []byte {
	b := make([]byte, plainHeaderLen, plainHeaderLen+len(h.counts)/2)
	var zeros int64
	for _, n := range h.counts {
		switch {
		case n == 0:
			zeros++
			continue
		case zeros == 1:
			b = append(b, 0)
		case zeros > 1:
			b = binary.AppendVarint(b, -zeros)
		}
		b, zeros = binary.AppendVarint(b, int64(n)), 0
	}
	const digits, scale = 3, 1.0
	for i, word := range [...]uint64{plainCookie<<32 | uint64(len(b)-plainHeaderLen), digits, uint64(time.Microsecond), uint64(Longest), math.Float64bits(scale)} {
		binary.BigEndian.PutUint64(b[8*i:], word)
	}
	return b
}

// MarshalJSON writes an empty histogram as an empty string.
func (h Histogram) MarshalJSON() ([]byte, error) {
	if h.total == 0 {
		return []byte(`""`), nil
	}
	return json.Marshal(h.Encode())
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (h *Histogram) UnmarshalJSON(data []byte) error {
	var encoded string
	if err := json.Unmarshal(data, &encoded); err != nil || encoded == "" {
		return err
	}
	decoded, err := hdrhistogram.Decode([]byte(encoded))
	if err != nil {
		return err
	}
	*h = Histogram{}
	for _, bar := range decoded.Distribution() {
		if bucket := histogramBucket(time.Duration(bar.From)); bar.Count > 0 {
			h.cover(bucket + 1)
			h.counts[bucket] += uint64(bar.Count)
			h.total += uint64(bar.Count)
		}
	}
	return nil
}
