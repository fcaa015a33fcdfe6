package bench

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/packets"
)

func TestTheWholeStackIsTimedOnlyOnWhatIsDecoded(t *testing.T) {
	const capV2, shortMessageGateway, inap = "04000001003201", "04000001001403", "04000101010000"
	call := testkit.Must(record("load: {calls: 1}"))
	for _, c := range []struct {
		contexts []string
		stack    bool
		said     string
	}{
		{[]string{capV2}, true, "timing 5 messages] []"},
		{[]string{shortMessageGateway}, false, "no figure for the whole stack"},
		{[]string{inap}, true, "timing 5 messages"},
		{[]string{shortMessageGateway, capV2}, true, "timed on only 5 of them"},
	} {
		var frames [][]byte
		for _, context := range c.contexts {
			for _, s := range call {
				frames = append(frames, packets.Path{}.Carry(uint32(len(frames)), bytes.Replace(s.m3ua, testkit.Hex(capV2), testkit.Hex(context), 1)))
			}
		}
		var said, names string
		o := Options{Capture: bytes.NewReader(packets.FileOf(frames...)), Books: noted{&said}}
		for _, b := range testkit.Must(captureBenchmarks(&o)) {
			b.start()(len(frames))
			names += b.name + " "
		}
		testkit.Contains(t, names, "tcap/decode")
		testkit.Equal(t, fmt.Sprint(c.contexts, " has the stack"), strings.Contains(names, "stack/"), c.stack)
		testkit.Contains(t, said, c.said)
	}
}

type noted struct{ said *string }

func (n noted) Say(notes, warnings []string) { *n.said = fmt.Sprint(notes, warnings) }
