//go:build !linux

package slab

// Make is make. On Linux it also asks for huge pages.
func Make[T any](n int) []T { return make([]T, n) }
