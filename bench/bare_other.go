//go:build !linux

package bench

import (
	"errors"
	"io"

	"github.com/capload/capload/internal/stack/link"
)

const haveRawSockets = false

func listenRaw(link.Transport) (int, func() (io.ReadWriter, error), error) {
	return 0, nil, errors.ErrUnsupported
}

func dialRaw(link.Transport, int) (io.ReadWriteCloser, error) { return nil, errors.ErrUnsupported }

func tickingClient(*scenario, int) (Run, error) { return Run{}, errors.ErrUnsupported }
