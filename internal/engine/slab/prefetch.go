package slab

import "unsafe"

const cacheLine = 64

// Prefetch starts to bring a record into the cache, and does not wait for it.
func Prefetch[T any](record *T) {
	for offset := uintptr(0); offset < unsafe.Sizeof(*record); offset += cacheLine {
		prefetch(uintptr(unsafe.Pointer(record)) + offset)
	}
	prefetch(uintptr(unsafe.Pointer(record)) + unsafe.Sizeof(*record) - 1)
}
