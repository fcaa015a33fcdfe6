// Command capload is a load generator and benchmark for CAMEL.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/capload/capload/bench"
	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/version"
	"github.com/capload/capload/stats"
	"github.com/capload/capload/traffic"
)

// exitCode is what scripts see.
type exitCode int

const (
	exitPass exitCode = iota
	exitFail
	exitUsage // bad flags, profile or input file; nothing was sent
	exitNoLink
	exitInvalid
)

// exitError ends the command with a code. Any other error is exitUsage.
type exitError struct {
	code exitCode
	err  error // nil if all has been said
}

func (e *exitError) Error() string { return fmt.Sprint(e.err) }

func exitFor(v stats.Verdict) error {
	switch v {
	case stats.Pass:
		return nil
	case stats.Fail:
		return &exitError{code: exitFail}
	}
	return &exitError{code: exitInvalid}
}

func main() {
	bench.ServeIfChild()
	os.Exit(int(execute()))
}

func execute() exitCode {
	root := &cobra.Command{
		Use:   "capload",
		Short: "A load generator and benchmark for CAMEL",
		Long: `capload emulates thousands of gsmSSFs that send calls to an SCP, and measures it.

  capload demo                                  see it work, with nothing to set up
  capload call --target sctp://HOST:2905        get one call through
  capload run --target sctp://HOST:2905         apply a load
  capload capacity --target sctp://HOST:2905    find what the SCP carries

Exit codes: 0 pass; 1 fail; 2 bad flags or input; 3 no link came up; 4 invalid
(capload itself could not keep up).`,
		Version:       version.String(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	cobra.EnableCommandSorting = false
	root.AddCommand(demoCommand(), callCommand(), runCommand(), capacityCommand(), scpCommand(), profileCommand(),
		reportCommand(), compareCommand(), reconcileCommand(), decodeCommand(), benchCommand(), agentCommand(), versionCommand())
	root.SetFlagErrorFunc(explainFlag)

	err := root.Execute()
	code := exitUsage
	if exit, ok := errors.AsType[*exitError](err); ok {
		code, err = exit.code, exit.err
	} else if errors.Is(err, traffic.ErrNoLink) {
		code = exitNoLink
	} else if err == nil {
		return exitPass
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "capload:", human.Lines(err.Error()))
	}
	return code
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		Run:   func(*cobra.Command, []string) { fmt.Println("capload version", version.String()) },
	}
}

// say tells the user something on the way, apart from the result.
func say(format string, args ...any) {
	fmt.Fprintln(os.Stderr, human.Lines(fmt.Sprintf(format, args...)))
}

func warn(warnings ...string) {
	for _, w := range warnings {
		say("warning: %s", w)
	}
}
