package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/profile"
)

// setting is a flag that overrides a path in the profile.
type setting struct{ flag, value, path string }

// The flags, in groups that the commands pick from.
var (
	rateSettings = []setting{
		{"cps", "N", "load.cps"}, {"bhca", "N", "load.bhca"}, {"duration", "D", "load.duration"}, {"calls", "N", "load.calls"},
		{"warm-up", "D", "load.warm_up"}, {"stop-early", "", "stop_early"},
	}
	loadSettings = []setting{
		{"threshold", "EXPR", "thresholds"}, {"arrivals", "KIND", "load.arrivals"}, {"max-open", "N", "load.max_open"}, {"ssfs", "N", "ssfs.count"},
	}
	callSettings = []setting{
		{"drain", "D", "load.drain"}, {"seed", "N", "seed"}, {"kind", "KIND", "calls.*.kind"}, {"cap", "1|2|3|4", "calls.*.cap"},
		{"inap", "cs1|cs2", "calls.*.inap"}, {"fall-back-to", "1|2|3", "calls.*.fall_back_to"}, {"context", "OID", "calls.*.context"},
		{"service-key", "N", "calls.*.service_key"}, {"called", "DIGITS", "calls.*.called"}, {"outcome", "NAME", "calls.*.outcomes"},
		{"ring", "D", "calls.*.ring"}, {"hold", "D", "calls.*.hold"}, {"expect", "NAME", "calls.*.expect"},
		{"msisdn", "DIGITS", "subscribers.msisdn"}, {"imsi", "DIGITS", "subscribers.imsi"}, {"tssf", "D", "ssfs.tssf"}, {"end", "KIND", "ssfs.end"},
	}
	siteSettings = []setting{
		{"subscribers", "FILE", "subscribers.file"}, {"ssf-gt", "DIGITS", "ssfs.gt"}, {"workers", "N", "load.workers"},
	}
	runSettings = slices.Concat(targetSettings[:1], rateSettings, loadSettings, callSettings, siteSettings, networkSettings[1:])
)

// flagHelp is for flags whose setting takes more in a file than on the command line.
var flagHelp = map[string]string{
	"target":           "an SCP or STP: sctp://host[/host2]:2905 or tcp://host:port, then perhaps its own ,local=ADDR,rc=N,dpc=PC (repeatable)",
	"called-route-on":  "what the SCP's address routes on, apart from ours",
	"called-parts":     "what the SCP's address holds, as in gt+pc+ssn (default gt+ssn, or pc+ssn if it routes on ssn)",
	"called-tt":        "the translation type of the SCP's title, apart from ours",
	"calling-route-on": "what our address routes on, apart from the SCP's",
	"calling-parts":    "what our address holds, likewise",
	"calling-tt":       "the translation type of our title, apart from the SCP's",
	"threshold":        "a condition for a pass, such as initial_dp.p99<50ms or failed<0.1% (repeatable)",
	"called":           "the number to dial (repeatable)",
	"outcome":          "how every call goes: answered, busy, no_answer, abandoned, unroutable",
	"expect":           "what the SCP should do: routed, announcement, anything",
}

var repeatable = []string{"target", "connect", "threshold", "called"}

// texts collects a flag's values unparsed, so that all mistakes, in flags and
// in the profile, are reported together.
type texts struct {
	setting
	values []string
}

func (t *texts) String() string { return "" }
func (t *texts) Type() string   { return t.value }

func (t *texts) Set(value string) error {
	if !slices.Contains(repeatable, t.flag) && t.path != "" {
		t.values = nil
	}
	t.values = append(t.values, value)
	return nil
}

// overrides is a command's profile flags.
type overrides struct {
	flags []*texts
	set   texts
}

func addOverrides(cmd *cobra.Command, groups ...[]setting) *overrides {
	o, flags := new(overrides), cmd.Flags()
	flags.SortFlags = false
	for _, s := range refined(slices.Concat(groups...)) {
		t := &texts{setting: s}
		help, initial := profile.Help(s.path)
		if own, ok := flagHelp[s.flag]; ok {
			help = own
		} else if initial != "" && strings.HasPrefix(s.path, "network.") {
			help += " (default " + initial + ")"
		}
		f := flags.VarPF(t, s.flag, "", help)
		o.flags = append(o.flags, t)
		if s.value == "" {
			t.value, f.NoOptDefVal = "bool", "true"
		}
	}
	return o
}

// withSet adds --set, which reaches every setting that has no flag.
func (o *overrides) withSet(cmd *cobra.Command) *overrides {
	o.set.value = "PATH=VALUE"
	cmd.Flags().Var(&o.set, "set", "any setting of the profile, as in ssfs.tccd=5s or 'calls.*.digits=1234#' (repeatable)")
	return o
}

func (o *overrides) given(flag string) bool {
	return slices.ContainsFunc(o.flags, func(t *texts) bool { return t.flag == flag && t.values != nil })
}

// value is what was given for a flag, or "".
func (o *overrides) value(flag string) string {
	for _, t := range o.flags {
		if t.flag == flag && t.values != nil {
			return t.values[0]
		}
	}
	return ""
}

func (o *overrides) apply(d *profile.Document) error {
	if o.given("cps") && o.given("bhca") {
		return errors.New("give --cps or --bhca, not both")
	}
	if o.given("cap") && o.given("inap") {
		return errors.New("give --cap or --inap, not both")
	}
	for _, t := range o.flags {
		if t.values != nil {
			d.Set("--"+t.flag, t.path, t.values...)
		}
	}
	for _, assignment := range o.set.values {
		path, value, ok := strings.Cut(assignment, "=")
		if !ok {
			return fmt.Errorf("--set %s: write PATH=VALUE, as in ssfs.tccd=5s", human.Excerpt(assignment))
		}
		d.Set("--set "+path, path, value)
	}
	return nil
}

func profileName(args []string) string {
	if len(args) == 0 {
		return profile.BuiltInPrefix + profile.Default
	}
	return args[0]
}

// open reads the profile that the arguments name, and applies the flags.
func (o *overrides) open(args []string) (*profile.Document, error) {
	d, err := profile.Open(profileName(args))
	if err != nil {
		return nil, err
	}
	return d, o.apply(d)
}

func explainFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
	if hint := human.Suggest("--"+unknown.GetSpecifiedName(), names); strings.HasSuffix(hint, "?") {
		return fmt.Errorf("%w; %s", err, hint)
	}
	return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
}
