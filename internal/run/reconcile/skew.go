package reconcile

import "slices"

// skew finds which moment of a call the export gives, and how far its clock is
// from ours: by the difference that most pairs of a call and a CDR agree on.
type skew struct {
	votes  [len(moments)][]millis
	moment Moment
	offset millis
	known  bool
}

var moments = [...]Moment{Start, Answer, End}

// maxVotes bounds the pairs that are asked.
const maxVotes = 1 << 19

func (s *skew) full() bool { return len(s.votes[0]) >= maxVotes }

func (s *skew) vote(call, cdr *entry) {
	if cdr.at == 0 || s.full() {
		return
	}
	for i, m := range moments {
		s.votes[i] = append(s.votes[i], cdr.at.since(call.when(m)))
	}
}

// poll has a subscriber's first and last calls vote with each CDR that may be
// theirs. Calls at a steady pace fit any whole shift, except at those two ends.
func (j *job) poll(g *group) {
	const ends = 3
	for i := range g.calls {
		if i >= ends && i < len(g.calls)-ends {
			continue
		}
		for k := range g.cdrs {
			if call, cdr := &g.calls[i], &g.cdrs[k]; call.is(answered) && (len(g.calls) <= ends || j.fits(call, cdr)) {
				j.skew.vote(call, cdr)
			}
		}
	}
}

// decide counts the votes that lie within a width of each other. A given offset leaves only the moment to find.
func (s *skew) decide(width millis, given *millis, window millis) {
	type peak struct {
		moment Moment
		offset millis
		votes  int
	}
	var peaks []peak
	most := 0
	for i, votes := range s.votes {
		if given != nil {
			votes = slices.DeleteFunc(votes, func(v millis) bool { return abs(v-*given) > window+width })
		}
		slices.Sort(votes)
		for from, to := 0, 0; from < len(votes); from++ {
			for to < len(votes) && votes[to]-votes[from] <= width {
				to++
			}
			p := peak{moments[i], votes[(from+to)/2], to - from}
			most = max(most, p.votes)
			switch last := len(peaks) - 1; {
			case !nearly(p.votes, most):
			case last < 0 || peaks[last].moment != p.moment || p.offset-peaks[last].offset > width:
				peaks = append(peaks, p)
			case p.votes > peaks[last].votes:
				peaks[last] = p
			}
		}
	}
	// Of equals, as when the export has two runs of one seed, the smallest offset is the likeliest.
	// Where all calls last alike, it is taken to give their starts, unless another moment needs no offset.
	*s = skew{moment: Start}
	for _, p := range peaks {
		better := abs(p.offset)+width/2 < abs(s.offset) && (p.moment == s.moment || abs(p.offset) <= width)
		if nearly(p.votes, most) && (!s.known || better) {
			s.moment, s.offset, s.known = p.moment, p.offset, true
		}
	}
	if given != nil && !s.known {
		s.offset, s.known = *given, true
	}
}

func nearly(votes, most int) bool { return 100*votes >= 97*most }
