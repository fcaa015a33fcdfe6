package clock_test

import (
	"testing"
	"time"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/testkit"
)

func TestAMadeUpTimeIsAtTheSamePointOfItsSecondInEveryProcess(t *testing.T) {
	testkit.Equal(t, "nanoseconds", clock.Time(7250*time.Millisecond).Wall().Nanosecond(), 250_000_000)
	testkit.Equal(t, "real times are positive", clock.Now() >= clock.Time(time.Second), true)
}
