package spool

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
)

// File is where rows go. One Spool after another may add to it.
type File struct {
	Path string

	file    *os.File
	created bool
	regular bool // not a pipe or a device
	started atomic.Bool

	mu     sync.Mutex
	header string // until it is written
	size   int64  // of the whole rows
	broken error  // a row is left in part, so no other can follow
	gzip   *gzip.Writer
	packed bytes.Buffer
}

// Open makes sure that a file can be written, and leaves what it holds until
// Start. It is compressed if its name ends in .gz.
func Open(path, header string) (*File, error) {
	_, err := os.Lstat(path)
	f := &File{Path: path, header: header + "\n", created: errors.Is(err, fs.ErrNotExist)}
	f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	info, err := f.file.Stat()
	f.regular = err == nil && info.Mode().IsRegular()
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		f.gzip, _ = gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
	}
	return f, nil
}

// Close follows the last Stop. It takes away a new file that was never started.
func (f *File) Close() {
	if !f.mu.TryLock() { // a write hangs, and would hold this up too
		go f.file.Close()
		return
	}
	defer f.mu.Unlock()
	f.file.Close()
	if f.created && !f.started.Load() {
		_ = os.Remove(f.Path) // it is empty
	}
}

// write adds all of the rows, or none.
func (f *File) write(rows []byte) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.header != "" {
		f.broken = f.cutBack()
		if err := f.add([]byte(f.header)); err != nil {
			return err
		}
		f.header = ""
	}
	return f.add(rows)
}

func (f *File) add(text []byte) error {
	if f.broken != nil || len(text) == 0 {
		return f.broken
	}
	if f.gzip != nil {
		f.packed.Reset()
		f.gzip.Reset(&f.packed)
		_, _ = f.gzip.Write(text) // a Buffer takes everything
		_ = f.gzip.Close()
		text = f.packed.Bytes()
	}
	n, err := f.file.Write(text)
	switch {
	case err == nil:
		f.size += int64(n)
	case n > 0 && (!f.regular || f.cutBack() != nil):
		f.broken = err
	}
	return err
}

// cutBack leaves only the whole rows, so that writing can go on once the disk has room.
func (f *File) cutBack() error {
	if !f.regular {
		return nil
	}
	_, err := f.file.Seek(f.size, io.SeekStart)
	return errors.Join(err, f.file.Truncate(f.size))
}
