// Package interop checks capload against software that it shares no code with:
// tshark for the messages, and osmo-stp on kernel SCTP for the link. Its tests
// have the build tag "interop"; `make interop` runs them.
package interop
