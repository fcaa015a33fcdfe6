package sim

import (
	"fmt"

	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/wire/camel"
)

// Protocol is the settings of a call type for a version. An INAP call reports its charge every two seconds, and waits for the SCP.
func Protocol(v camel.Version) string {
	if camel.IsINAP(v) {
		return fmt.Sprintf("inap: %v, charging: {period: 2s, renewed: true}", profile.CapabilitySet(v))
	}
	return fmt.Sprint("cap: ", v)
}
