//go:build amd64 || arm64

package slab

func prefetch(first, last uintptr)
