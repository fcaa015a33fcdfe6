package sim

import (
	"os"
	"strconv"
	"testing"
)

// Seeds is how many seeds a statistical test tries: its usual number, or
// CAPLOAD_SEEDS. It marks the test as Long.
func Seeds(t *testing.T, usual int) int {
	t.Helper()
	Long(t)
	if n, err := strconv.Atoi(os.Getenv("CAPLOAD_SEEDS")); err == nil && n > 0 {
		return n
	}
	return usual
}
