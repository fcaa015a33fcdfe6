package slab

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const hugePage = 2 << 20

// Make is make for a table that is read at random. A large one asks for huge
// pages: with small ones, nearly every access would also miss the TLB.
func Make[T any](n int) []T {
	table := make([]T, n)
	start := unsafe.Pointer(unsafe.SliceData(table))
	if bytes := unsafe.Slice((*byte)(start), uintptr(n)*unsafe.Sizeof(table[0])); len(bytes) >= 2*hugePage {
		bytes = bytes[-uintptr(start)%hugePage:]
		_ = unix.Madvise(bytes[:len(bytes)/hugePage*hugePage], unix.MADV_HUGEPAGE) // only advice
	}
	return table
}
