package measure

import (
	"encoding/json"
	"math"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

// Longest is the top of a histogram's range. Longer times are recorded as this.
const Longest = time.Hour

// Histogram holds times to a microsecond or three significant digits. Its unit is
// the nanosecond, which is what HdrHistogram's tools assume. The zero
// value is empty, and takes its 190 KB only when first used.
type Histogram struct{ h *hdrhistogram.Histogram }

// HDR returns the underlying histogram.
func (h *Histogram) HDR() *hdrhistogram.Histogram {
	if h.h == nil {
		h.h = hdrhistogram.New(int64(time.Microsecond), int64(Longest), 3)
	}
	return h.h
}

// Record adds a time.
func (h *Histogram) Record(d time.Duration) {
	_ = h.HDR().RecordValue(int64(min(max(d, 0), Longest))) // in range, so it cannot fail
}

// Count is the number of times recorded.
func (h *Histogram) Count() uint64 {
	if h.h == nil {
		return 0
	}
	return uint64(h.h.TotalCount())
}

// Add merges in another histogram, exactly.
func (h *Histogram) Add(other *Histogram) {
	if other.Count() > 0 {
		h.HDR().Merge(other.h)
	}
}

// Reset empties h and keeps its memory.
func (h *Histogram) Reset() {
	if h.Count() > 0 {
		h.h.Reset()
	}
}

// Ms returns a percentile in milliseconds, or 0 if h is empty. 100 is the maximum.
func (h *Histogram) Ms(percentile float64) float64 {
	if h.Count() == 0 {
		return 0
	}
	return float64(h.h.ValueAtPercentile(percentile)/1000) / 1000
}

// Above counts the times beyond a limit in milliseconds.
func (h *Histogram) Above(ms float64) (n uint64) {
	if h.Ms(100) <= ms {
		return 0
	}
	for _, bar := range h.h.Distribution() {
		if float64(bar.To/1000)/1000 > ms {
			n += uint64(bar.Count)
		}
	}
	return n
}

// MeanMs returns the mean in milliseconds.
func (h *Histogram) MeanMs() float64 {
	if h.Count() == 0 {
		return 0
	}
	return math.Round(h.h.Mean()/1000) / 1000
}

// MarshalJSON writes HdrHistogram's compressed V2 encoding.
func (h Histogram) MarshalJSON() ([]byte, error) {
	if h.Count() == 0 {
		return []byte(`""`), nil
	}
	encoded, err := h.h.Encode(hdrhistogram.V2CompressedEncodingCookieBase)
	if err != nil {
		return nil, err
	}
	return json.Marshal(string(encoded))
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (h *Histogram) UnmarshalJSON(data []byte) error {
	var encoded string
	if err := json.Unmarshal(data, &encoded); err != nil || encoded == "" {
		return err
	}
	decoded, err := hdrhistogram.Decode([]byte(encoded))
	h.h = decoded
	return err
}
