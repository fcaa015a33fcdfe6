//go:build !linux

package link

import (
	"errors"

	"github.com/capload/capload/internal/engine/clock"
)

// Poller exists only on Linux. Elsewhere a goroutine reads each association.
type Poller struct{}

// NewPoller returns nil.
func NewPoller(*clock.Alarm) (*Poller, error) { return nil, nil }

// Read does nothing.
func (*Poller) Read() (more bool) { return false }

// Listen does nothing.
func (*Poller) Listen() {}

// Mute does nothing.
func (*Poller) Mute() {}

// Close does nothing.
func (*Poller) Close() {}

func (*Poller) serve(*reader) error { return errors.ErrUnsupported }
