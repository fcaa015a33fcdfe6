package slab

import "unsafe"

// Prefetch starts to bring a record into the cache, and does not wait for it.
func Prefetch[T any](record *T) {
	first := uintptr(unsafe.Pointer(record))
	prefetch(first, first+unsafe.Sizeof(*record)-1)
}
