package measure

import "slices"

// The limits on failures where none is given: with no thresholds at all, and beside others.
const (
	noFailures  = "failed<=0"
	fewFailures = "failed<0.1%"
)

// LimitsFailures reports whether the threshold says how many calls may fail.
func (t *Threshold) LimitsFailures() bool {
	return t.Metric == failedMetric || t.Metric == completedMetric && t.percent && !t.IsCeiling()
}

// OfType returns the same condition on one call type.
func (t Threshold) OfType(name string) Threshold {
	t.Type, t.Expr = name, name+":"+t.Expr
	return t
}

// LimitFailures adds what is needed for a limit on failures to apply to every
// call. Offered lists the types that have a share of the mix.
func (r *Rules) LimitFailures(offered []string) {
	limited := func(typ string) bool {
		return slices.ContainsFunc(r.Thresholds, func(t Threshold) bool { return t.Type == typ && t.LimitsFailures() })
	}
	switch {
	case len(r.Thresholds) == 0:
		r.Thresholds = append(r.Thresholds, constant(noFailures))
	case limited(""):
	case !slices.ContainsFunc(offered, limited):
		r.Thresholds = append(r.Thresholds, constant(fewFailures))
	default: // a limit on the whole would undo what one type is allowed
		for _, typ := range offered {
			if !limited(typ) {
				r.Thresholds = append(r.Thresholds, constant(fewFailures).OfType(typ))
			}
		}
	}
}

// unsolicitedLimit is the one for the dialogues that the SCP opens: that of the whole, or else the usual.
func (r *Rules) unsolicitedLimit() Threshold {
	const name = "scp-initiated"
	for _, t := range r.Thresholds {
		if t.Type == "" && t.LimitsFailures() && (t.Metric != failedMetric || t.IsCeiling()) {
			return t.OfType(name)
		}
	}
	return constant(fewFailures).OfType(name)
}

func constant(expr string) Threshold {
	t, _ := ParseThreshold(expr) // one of those above
	return t
}
