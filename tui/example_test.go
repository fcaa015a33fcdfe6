package tui_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/profiles"
	"github.com/capload/capload/traffic"
	"github.com/capload/capload/tui"
)

// Show a run, in progress lines if there is no terminal.
func ExampleShow() {
	scp, err := traffic.StartSCP(traffic.SCPOptions{})
	if err != nil {
		log.Fatal(err)
	}
	p := profiles.New()
	p.Set("load.calls", "20")
	p.Set("calls.0", "{ring: 10ms, hold: 50ms}")
	run, err := traffic.Start(context.Background(), p, traffic.Options{SCP: scp})
	if err != nil {
		log.Fatal(err)
	}
	options := tui.Options{Screen: tcell.NewSimulationScreen("")} // leave Screen out, for the terminal
	if tui.Show(context.Background(), run, options) != nil {
		tui.Progress(os.Stderr, run)
	}
	fmt.Println(run.Wait().Calls.Completed, "completed")
	scp.Close()
	// Output: 20 completed
}
