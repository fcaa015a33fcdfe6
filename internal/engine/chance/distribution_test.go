package chance_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/testkit"
)

func TestDrawsHaveTheStatedMeanAndDeviation(t *testing.T) {
	for text, want := range map[string][2]float64{
		"90s": {90, 0}, "uniform(2s, 8s)": {5, 1.732}, "exponential(1.5min)": {90, 90}, "log-normal(90s, 60s)": {90, 60}, "table(10s=3, 2m=1)": {37.5, 47.63},
	} {
		const n = 200_000
		d, sum, squares := testkit.Must(chance.Parse(text)), 0.0, 0.0
		for i := range uint64(n) {
			v := d.Draw(chance.Dice(1).For(i)).Seconds()
			sum, squares = sum+v, squares+v*v
		}
		testkit.Equal(t, text+" says", d.Mean().Seconds(), want[0])
		testkit.Between(t, text+" mean", sum/n, 0.99*want[0], 1.01*want[0])
		testkit.Between(t, text+" deviation", math.Sqrt(squares/n-sum*sum/n/n), 0.98*want[1], 1.02*want[1])
	}
}

func TestMistakesAreExplained(t *testing.T) {
	for text, why := range map[string]string{
		"90": "needs a unit", "-1s": "negative", "uniform(8s, 2s)": "ends before", "normal(1s)": "not a distribution", "table(1s)": "needs a weight", "99999d": "ten years",
	} {
		_, err := chance.Parse(text)
		testkit.Contains(t, fmt.Sprint(err), why)
	}
}

func TestADataRateIsDrawnInOctets(t *testing.T) {
	r := testkit.Must(chance.ParseDataRate("table(384kbit=1)"))
	testkit.Equal(t, "octets a second", r.Draw(1), 48000)
	_, err := chance.ParseDataRate("2MB")
	testkit.Contains(t, fmt.Sprint(err), "such as 384kbit")
}
