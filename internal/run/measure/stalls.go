package measure

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/stats"
)

// ShortestStall is the least that counts in Stalls.
const ShortestStall = 50 * time.Millisecond

// Stall is a time when the SCP owed answers and gave none. capload's own are Pauses.
type Stall struct {
	From time.Duration `json:"from"`
	To   time.Duration `json:"to"`
}

// Length is how long it lasted.
func (s Stall) Length() time.Duration { return s.To - s.From }

// Stalls is the longest MaxEpisodes of them, in order of time.
type Stalls struct {
	List    []Stall `json:"list"`
	Omitted int     `json:"omitted"`
}

// Record adds a stall. Those that overlap are one, seen by several workers.
func (s *Stalls) Record(stall Stall) {
	end := len(s.List)
	for end > 0 && s.List[end-1].From > stall.To {
		end--
	}
	first := end
	for ; first > 0 && s.List[first-1].To >= stall.From; first-- {
		stall = Stall{min(stall.From, s.List[first-1].From), max(stall.To, s.List[first-1].To)}
	}
	s.List = slices.Replace(s.List, first, end, stall)
	if len(s.List) > MaxEpisodes {
		i := slices.Index(s.List, slices.MinFunc(s.List, func(a, b Stall) int { return cmp.Compare(a.Length(), b.Length()) }))
		s.List = slices.Delete(s.List, i, i+1)
		s.Omitted++
	}
}

// Add adds other to s.
func (s *Stalls) Add(other *Stalls) {
	for _, stall := range other.List {
		s.Record(stall)
	}
	s.Omitted += other.Omitted
}

// Longest is the length of the longest, or 0.
func (s *Stalls) Longest() (longest time.Duration) {
	for _, stall := range s.List {
		longest = max(longest, stall.Length())
	}
	return longest
}

// Summary lists them as summary.json does.
func (s *Stalls) Summary() (list []stats.Stall) {
	for _, stall := range s.List {
		list = append(list, stats.Stall{AtSeconds: seconds(stall.From), LengthMs: float64(stall.Length().Milliseconds())})
	}
	return list
}

// Describe gives the lengths and times of the first few.
func (s *Stalls) Describe(most int) string {
	var parts []string
	for _, stall := range s.List[:min(most, len(s.List))] {
		parts = append(parts, human.Ms(float64(stall.Length().Milliseconds()))+" at "+human.Clock(stall.From))
	}
	if rest := len(s.List) + s.Omitted - len(parts); rest > 0 {
		parts = append(parts, fmt.Sprintf("and %s more, the longest of all %s", human.Count(rest), human.Ms(float64(s.Longest().Milliseconds()))))
	}
	return strings.Join(parts, ", ")
}

func (s *Stalls) findings() []stats.Finding {
	const mostNamed = 5
	if len(s.List) == 0 {
		return nil
	}
	return []stats.Finding{finding("stall", s.List[0].From, s.List[len(s.List)-1].To, "the SCP stalled, and answered nothing for %s", s.Describe(mostNamed))}
}
