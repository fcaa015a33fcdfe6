package option

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/capload/capload/internal/scp"
)

// DemoPrefix is before each of the SCP's flags in the demo command.
const DemoPrefix = "scp-"

// DemoSCP is how the demo's SCP differs from the plain one: it is livelier to watch.
func DemoSCP() []string { return []string{"delay=lognormal(4ms, 2ms)", "grant=3s"} }

// DemoFlags gives the flags that make the demo's SCP one with these settings.
func DemoFlags(settings []string) (words []string) {
	config, plain := scp.Defaults(), pflag.NewFlagSet("", pflag.ContinueOnError)
	AddSCP(plain, "", &config)
	for _, usual := range DemoSCP() {
		name, _, _ := strings.Cut(usual, "=")
		if !slices.ContainsFunc(settings, func(s string) bool { return strings.HasPrefix(s, name+"=") }) {
			words = append(words, "--"+DemoPrefix+name, plain.Lookup(name).DefValue)
		}
	}
	for _, setting := range settings {
		if !slices.Contains(DemoSCP(), setting) {
			name, value, _ := strings.Cut(setting, "=")
			words = append(words, "--"+DemoPrefix+name, value)
		}
	}
	return words
}
