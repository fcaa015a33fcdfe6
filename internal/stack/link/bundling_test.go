package link_test

import (
	"os"
	"regexp"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/capload/capload/internal/stack/link"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/wire/m3ua"
)

// sctpCounter is one of the guest kernel's.
func sctpCounter(name string) int {
	counters := testkit.Must(os.ReadFile("/proc/net/sctp/snmp"))
	return testkit.Must(strconv.Atoi(string(regexp.MustCompile(name + `\s+(\d+)`).FindSubmatch(counters)[1])))
}

// sendBatches sends each batch once the one before has arrived whole, which it
// would not if a message were held back for the next.
func sendBatches(t *testing.T, config link.SCTPConfig, batches, perBatch int) (packetsPerMessage float64) {
	var arrived atomic.Int64
	server := start(t, link.Config{Listen: sctpAt("127.0.0.1")}, func(_ *link.Association, batch []m3ua.Message) { arrived.Add(int64(len(batch))) })
	a := connect(t, link.Config{SCTP: config}, server.Listening(), ignore).Associations()[0]
	var batch []byte
	for i := range perBatch {
		batch = data(batch, uint8(i), make([]byte, 100))
	}
	before := sctpCounter("SctpOutSCTPPacks")
	for i := range batches {
		a.Send(batch)
		testkit.Eventually(t, "the batch has arrived", func() bool { return arrived.Load() == int64((i+1)*perBatch) })
	}
	return float64(sctpCounter("SctpOutSCTPPacks")-before) / float64(batches*perBatch)
}

func TestMessagesThatAreDueTogetherSharePacketsUnlessThatIsTurnedOff(t *testing.T) {
	ip(t, "link set lo mtu 1500")
	defer ip(t, "link set lo mtu 65536")
	testkit.Between(t, "packets for each message", sendBatches(t, link.SCTPConfig{}, 20, 40), 0.05, 0.2)
	testkit.Between(t, "without bundling", sendBatches(t, link.SCTPConfig{NoBundling: true}, 20, 40), 1, 1.6)
}

func TestNoMessageIsHeldBackForAFullerPacket(t *testing.T) {
	ip(t, "link set lo mtu 65536") // a packet that holds more than the send buffer
	for _, perBatch := range []int{1, 2, 63, 64, 65, 20_000} {
		sendBatches(t, link.SCTPConfig{}, 3, perBatch)
	}
}

func TestAReaderThatFallsBehindClosesTheWindowAndLosesNothing(t *testing.T) {
	ip(t, "link set lo mtu 1500")
	defer ip(t, "link set lo mtu 65536")
	before := sctpCounter("SctpT3RtxExpireds")
	sendBatches(t, link.SCTPConfig{}, 2, 20_000)
	testkit.Equal(t, "retransmission time-outs", sctpCounter("SctpT3RtxExpireds")-before, 0)
}
