package tui

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gdamore/tcell/v2"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/run/capacity"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
)

// stage is a dashboard on a simulated screen, over a run that stands still.
type stage struct {
	*session.Session
	t         *testing.T
	snapshot  *session.Snapshot
	screen    tcell.SimulationScreen
	dashboard *dashboard
	orders    []string
}

func (s *stage) Snapshot() *session.Snapshot { return s.snapshot }
func (s *stage) SetRate(rate float64)        { s.orders = append(s.orders, fmt.Sprint("set ", rate)) }
func (s *stage) AddRate(delta float64)       { s.orders = append(s.orders, fmt.Sprint("add ", delta)) }
func (s *stage) FollowProfile()              { s.orders = append(s.orders, "follow") }
func (s *stage) TogglePause()                { s.orders = append(s.orders, "pause") }
func (s *stage) Drain()                      { s.orders = append(s.orders, "drain") }
func (s *stage) Quit()                       { s.orders = append(s.orders, "quit") }

// newStage stops the picture 15 s into a run.
func newStage(t *testing.T, r *sim.Run, o Options) *stage {
	s := &stage{t: t, screen: tcell.NewSimulationScreen("UTF-8")}
	r.Each = func(elapsed time.Duration) {
		if elapsed == 15*time.Second {
			s.snapshot = r.Session.Snapshot()
			r.Session.Quit()
		}
	}
	r.Go()
	s.Session = r.Session
	s.dashboard = testkit.Must(newDashboard(s, s.screen, o))
	s.screen.SetSize(80, 24)
	return s
}

func failing(t *testing.T) *sim.Run {
	r := sim.New(t, "operator", "load.cps=200", "name=[red]x\x1b[2J", "thresholds=failed<1%")
	r.SCP.Delay, r.SCP.Faults[scp.ErrorFault] = chance.Fixed(20*time.Millisecond), 0.1
	return r
}

// press types keys, and returns the screen.
func (s *stage) press(keys string) string {
	special := map[rune]tcell.Key{'\n': tcell.KeyEnter, '\x1b': tcell.KeyEscape, '\x03': tcell.KeyCtrlC, '\t': tcell.KeyTab, '↓': tcell.KeyDown, '$': tcell.KeyEnd}
	for _, r := range keys {
		s.dashboard.key(tcell.NewEventKey(cmp.Or(special[r], tcell.KeyRune), r, 0))
	}
	s.screen.Clear()
	s.dashboard.Draw(s.screen)
	s.screen.Show()
	var text strings.Builder
	cells, width, _ := s.screen.GetContents()
	for i, cell := range cells {
		text.WriteString(string(cell.Runes))
		if i%width == width-1 {
			text.WriteString("\n")
		}
	}
	return text.String()
}

func TestEachPageShowsItsFiguresAtBothSizes(t *testing.T) {
	for _, size := range [][2]int{{80, 24}, {200, 60}} {
		s := newStage(t, failing(t), Options{})
		s.screen.SetSize(size[0], size[1])
		testkit.Contains(t, s.press(""), "[red]x", "FAILING", "failed<1% was broken", "offered/s", "Latency, ms", "initial_dp", "20 ms", "29:45 left")
		testkit.Contains(t, s.press("2"), "cumulative", "100.000%")
		testkit.Contains(t, s.press("3"), "return_error", "missingCustomerRecord")
		testkit.Contains(t, s.press("\n"), "MSISDN 9997", "Begin: initialDP")
		testkit.Contains(t, s.press("$"), "failed: return_error")
		testkit.Contains(t, s.press("\x1b4"), "sms-sent", "data", "failed")
		testkit.Contains(t, s.press("6"), "messages sent")
		testkit.Contains(t, s.press("\t"), "Findings", "calls failed between")
		testkit.Contains(t, s.press("?"), "type an exact rate")
	}
}

func TestEveryPageDrawsAtAnySize(t *testing.T) {
	s := newStage(t, failing(t), Options{})
	for width := 1; width < 220; width += 13 {
		for height := 1; height < 65; height += 7 {
			s.screen.SetSize(width, height)
			for _, keys := range []string{"1", "2↓", "3↓", "\n$", "\x1b4$", "5$", "6$", "7", "?"} {
				screen := s.press(keys)
				if width > 12 {
					testkit.Contains(t, screen, "capload")
				}
			}
		}
	}
}

func TestItCanDoWithoutColourAndUTF8(t *testing.T) {
	s := newStage(t, failing(t), Options{ASCII: true, NoColour: true})
	for _, keys := range []string{"1", "2", "3", "\n", "\x1b4", "5", "6", "7", "?"} {
		if screen := s.press(keys); strings.ContainsFunc(screen, func(r rune) bool { return r > '~' || r < ' ' && r != '\n' }) {
			t.Errorf("not ASCII:\n%s", screen)
		}
		cells, _, _ := s.screen.GetContents()
		for _, cell := range cells {
			if front, back, _ := cell.Style.Decompose(); front != tcell.ColorDefault || back != tcell.ColorDefault {
				t.Fatalf("after %q, %q has a colour", keys, cell.Runes)
			}
		}
	}
}

func TestKeysSteerTheRun(t *testing.T) {
	s := newStage(t, sim.New(t, "prepaid"), Options{})
	testkit.Contains(t, s.press("+-*/pfrfast\n"), "PASSING", "not a number")
	s.press("\x1br9M bhca\nqQ")
	testkit.Equal(t, "orders", strings.Join(s.orders, ", "), "add 1, add -1, add 10, add -10, pause, follow, set 2500, drain, quit")
	s = newStage(t, sim.New(t, "prepaid"), Options{})
	s.press("\x03\x03")
	testkit.Equal(t, "Ctrl-C twice", strings.Join(s.orders, ", "), "drain, quit")
}

func TestAHundredThousandSwitchesCanBeSorted(t *testing.T) {
	s := newStage(t, sim.New(t, "prepaid", "ssfs.count=100000", "subscribers.order=random"), Options{})
	for _, step := range [][2]string{{"5$", "99910100000"}, {"s", "↓calls"}} {
		screen := s.press(step[0])
		for end := time.Now().Add(time.Minute); !strings.Contains(screen, step[1]) && time.Now().Before(end); screen = s.press("") {
			time.Sleep(10 * time.Millisecond)
		}
		testkit.Contains(t, screen, "of 100,000", step[1])
	}
}

func TestItSaysWhenCaploadItselfIsBehind(t *testing.T) {
	testkit.Contains(t, newStage(t, sim.New(t, "prepaid", "load.max_open=10"), Options{}).press(""), "INVALID", "capload dropped")
}

func TestASearchDrawsLatencyAgainstRate(t *testing.T) {
	checked, search, err := capacity.Prepare(sim.Read(t, "calls: [{ring: 0s, hold: 100ms}]"), capacity.Settings{From: 100, To: 1e5, Step: 2 * time.Second, Precision: 0.02})
	r := sim.Of(testkit.Must(checked, err))
	r.Config.Search = search
	s := newStage(t, r, Options{})
	testkit.Contains(t, s.press("+p"), "Steps:", "200/s", "warm-up took 0:06", "about", "ms against calls/s")
	testkit.Equal(t, "orders", len(s.orders), 0)
}

// frozen is a terminal that takes no more output.
type frozen struct {
	tcell.SimulationScreen
	drawing, thawed chan struct{}
}

func (f frozen) Show() {
	select {
	case f.drawing <- struct{}{}:
		<-f.thawed
	case <-f.thawed:
	}
}

func TestAFrozenTerminalDoesNotHoldUpTheRun(t *testing.T) {
	r, screen, shown := sim.New(t, "prepaid"), frozen{tcell.NewSimulationScreen(""), make(chan struct{}), make(chan struct{})}, make(chan error)
	r.Each = func(elapsed time.Duration) {
		if elapsed == time.Second {
			d := testkit.Must(newDashboard(r.Session, screen, Options{}))
			go func() { shown <- d.show(r.Session.Done()) }()
			<-screen.drawing
		}
	}
	testkit.Equal(t, "completed", r.Go().Calls.Completed, 6000)
	close(screen.thawed)
	testkit.Equal(t, "its end", <-shown, nil)
}
