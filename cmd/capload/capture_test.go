package main

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
	"github.com/capload/capload/internal/trace/capture"
	"github.com/capload/capload/internal/wire/m3ua"
)

func TestEachCommandReadsStandardInputAndGivesItsBooks(t *testing.T) {
	t.Parallel()
	var file bytes.Buffer
	r, w := sim.New(t, "load: {calls: 2}"), testkit.Must(capture.NewWriter(&file))
	r.Tap = func(_ int, d link.Direction, at clock.Time, m m3ua.Message) {
		testkit.Must(0, w.Write(at.Wall(), 0, d == link.Received, m))
	}
	r.Go()
	for line, want := range map[string]string{
		"decode -":            "Begin: initialDP",
		"profile from-pcap -": "name: from-capture",
		"bench - --time 1ms --count 2 --filter ^stack": "stack/decode",
	} {
		var books bytes.Buffer
		cmd := exec.CommandContext(t.Context(), testkit.Must(os.Executable()), strings.Fields(line)...)
		cmd.Env, cmd.Stdin, cmd.Stderr = append(os.Environ(), asCommand+"=1"), bytes.NewReader(file.Bytes()), &books
		testkit.Contains(t, string(testkit.Must(cmd.Output())), want)
		testkit.Equal(t, line+" gives its books once", strings.Count(books.String(), "read 10 frames: 10 messages in 2 dialogues"), 1)
	}
}

func TestFragmentsAreDecodedFromTheCommandLine(t *testing.T) {
	t.Parallel()
	capload(t, "decode --operation releaseCall 04028090").Exits(0, "normal clearing")
	capload(t, "decode 04028090").Exits(2, "--operation")
	capload(t, "decode", "[-95, 10, 2, 1, 3, 2, 1, 22, 4, 2, -128, -112]").Exits(0, "releaseCall #3")
	capload(t, "decode", "0000   a1 0a 02 01 03 02 01 16\n0008   04 02 80 90").Exits(0, "releaseCall #3")
	capload(t, "decode -95, 10, 2").Exits(2, "put -- before")
	capload(t, "decode missing.pcap").Exits(2, "neither a file nor hex")
}
