//go:build !linux

package bench

// onProcessor calls start. Only Linux pins what that starts.
func onProcessor(_ bool, start func()) { start() }
