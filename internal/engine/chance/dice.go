// Package chance draws the random parts of a run.
//
// A draw is a pure function of the seed, the call's number and what is being
// drawn. So a call needs no generator of its own, and the same seed gives the
// same calls however the work is divided.
package chance

import "math/bits"

// Dice is a random 64-bit value from which further ones are derived.
type Dice uint64

// For derives the dice for a call, or for one purpose within it. This is the
// SplitMix64 function.
func (d Dice) For(n uint64) Dice {
	z := uint64(d) + (n+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return Dice(z ^ z>>31)
}

// Unit is uniform between 0 and 1, and never either.
func (d Dice) Unit() float64 { return (float64(int64(d>>12)) + 0.5) / (1 << 52) }

// Below is uniform from 0 to n-1.
func (d Dice) Below(n uint64) uint64 {
	hi, _ := bits.Mul64(uint64(d), n)
	return hi
}

// Weights picks among alternatives. It holds their cumulative shares.
type Weights []float64

// NewWeights takes weights whose sum is positive.
func NewWeights(weights ...float64) Weights {
	var sum, total float64
	for _, w := range weights {
		total += w
	}
	cumulative := make(Weights, len(weights))
	for i, w := range weights {
		sum += w
		cumulative[i] = sum / total
	}
	return cumulative
}

// Pick returns the index of an alternative.
func (w Weights) Pick(d Dice) int {
	u := d.Unit()
	for i, edge := range w {
		if u < edge {
			return i
		}
	}
	return 0
}

// Share is the probability of alternative i.
func (w Weights) Share(i int) float64 {
	if i == 0 {
		return w[0]
	}
	return w[i] - w[i-1]
}
