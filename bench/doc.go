// Package bench measures capload itself: its codecs, and how fast and how
// accurately its engine generates calls. `capload bench` and `go test -bench`
// run the same cases.
package bench
