package tui

import (
	"fmt"
	"math"

	"github.com/gdamore/tcell/v2"
	"github.com/rivo/tview"

	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
)

// source is what the dashboard shows and steers. No method waits.
type source interface {
	Snapshot() *session.Snapshot
	Watch() clock.Signal
	Switches(into []measure.SwitchCounts) []measure.SwitchCounts
	SwitchName(id int) string

	SetRate(rate float64)
	AddRate(delta float64)
	FollowProfile()
	TogglePause()
	Drain()
	Quit()
}

// page is one of the screens that the digits choose.
type page interface {
	title() string
	draw(a area, s *session.Snapshot)
	// key reports whether the page took it.
	key(e *tcell.EventKey, s *session.Snapshot) bool
	// hint is for the footer.
	hint() string
}

// passive is a page with no keys of its own.
type passive struct{}

func (passive) key(*tcell.EventKey, *session.Snapshot) bool { return false }
func (passive) hint() string                                { return "" }

// dashboard is the application.
type dashboard struct {
	*tview.Box
	run    source
	app    *tview.Application
	screen tcell.Screen
	look   look

	pages       []page
	current     int
	help        bool
	prompt      *tview.InputField // while a rate is being typed
	complaint   string
	interrupted bool
}

// newDashboard makes a dashboard on a screen that has not been initialised.
func newDashboard(run source, screen tcell.Screen, o Options) (*dashboard, error) {
	if err := screen.Init(); err != nil {
		return nil, err
	}
	d := &dashboard{Box: tview.NewBox(), run: run, screen: screen, look: newLook(o)}
	d.pages = []page{overviewPage{}, new(latencyPage), new(failuresPage), new(typesPage), &switchesPage{run: run}, new(linksPage), new(trendPage)}
	d.app = tview.NewApplication().SetScreen(initialised{screen}).SetRoot(d, true).SetInputCapture(d.key)
	return d, nil
}

// initialised keeps tview from initialising a screen again; it would ignore a failure.
type initialised struct{ tcell.Screen }

func (initialised) Init() error { return nil }

// refresh is a key that no keyboard has. Posting it never blocks, which
// tview's own QueueUpdateDraw does once the application has stopped.
const refresh = tcell.KeyF64

// show runs the dashboard until stop is closed or the terminal goes away, and
// then restores the terminal.
func (d *dashboard) show(stop <-chan struct{}) error {
	returned, drawn := make(chan struct{}), clock.NewSignal()
	defer close(returned)
	d.app.SetAfterDrawFunc(func(tcell.Screen) { drawn.Raise() })
	go func() {
		select { // stopping an application that has not started would let it open a screen of its own
		case <-drawn:
		case <-returned:
			return
		}
		for changed := d.run.Watch(); ; {
			_ = d.screen.PostEvent(tcell.NewEventKey(refresh, 0, 0)) // a full queue will redraw anyway
			select {
			case <-changed:
			case <-stop:
				d.app.Stop()
				return
			case <-returned:
				return
			}
		}
	}()
	return d.app.Run()
}

// rateStep is what + and - change the rate by; * and / take ten times that.
// Below 1,000 calls/s these are SIPp's 1 and 10.
func rateStep(rate float64) float64 {
	return math.Pow(10, max(0, math.Floor(math.Log10(max(rate, 1)))-2))
}

func (d *dashboard) key(e *tcell.EventKey) *tcell.EventKey {
	s := d.run.Snapshot()
	switch {
	case e.Key() == refresh:
	case e.Key() == tcell.KeyCtrlC && d.interrupted:
		d.run.Quit()
	case e.Key() == tcell.KeyCtrlC:
		d.interrupted, d.prompt = true, nil
		d.run.Drain()
	case e.Key() == tcell.KeyCtrlL:
		d.screen.Sync()
	case d.prompt != nil:
		d.prompt.InputHandler()(e, func(tview.Primitive) {})
	case d.help && (e.Key() != tcell.KeyRune || e.Rune() == '?'):
		d.help = false
	case !d.help && d.pages[d.current].key(e, s):
	case e.Key() == tcell.KeyTab:
		d.current = (d.current + 1) % len(d.pages)
	case e.Key() == tcell.KeyBacktab:
		d.current = (d.current + len(d.pages) - 1) % len(d.pages)
	case e.Key() == tcell.KeyRune:
		d.help = false
		d.letter(e.Rune(), s)
	}
	return nil
}

func (d *dashboard) letter(r rune, s *session.Snapshot) {
	steps := map[rune]float64{'+': 1, '-': -1, '*': 10, '/': -10}
	switch {
	case r >= '1' && int(r-'1') < len(d.pages):
		d.current = int(r - '1')
	case r == '?':
		d.help = true
	case r == 'q':
		d.interrupted = true
		d.run.Drain()
	case r == 'Q':
		d.run.Quit()
	case s.Summary.Capacity != nil: // the search sets the rate
	case steps[r] != 0:
		d.run.AddRate(steps[r] * rateStep(s.Rate))
	case r == 'p':
		d.run.TogglePause()
	case r == 'f':
		d.run.FollowProfile()
	case r == 'r' || r == '=':
		d.askRate()
	}
}

func (d *dashboard) askRate() {
	d.complaint = ""
	d.prompt = tview.NewInputField().SetLabel(" calls/s: ").SetLabelStyle(d.look.strong).SetFieldStyle(d.look.plain.Underline(true)).SetFieldWidth(16)
	d.prompt.SetBackgroundColor(tcell.ColorDefault)
	d.prompt.Focus(func(tview.Primitive) {})
	d.prompt.SetDoneFunc(func(key tcell.Key) {
		if text := d.prompt.GetText(); key == tcell.KeyEnter && text != "" {
			rate, err := profile.ParseRate(text)
			if err != nil {
				d.complaint = fmt.Sprint(err)
				return
			}
			d.run.SetRate(float64(rate))
		}
		d.prompt = nil
	})
}

// The smallest screen that is drawn.
const minWidth, minHeight = 50, 14

// Draw paints the whole screen from the latest snapshot.
func (d *dashboard) Draw(screen tcell.Screen) {
	width, height := screen.Size()
	all, s := area{screen, &d.look, 0, 0, width, height}, d.run.Snapshot()
	screen.HideCursor()
	if width < minWidth || height < minHeight {
		all.text(0, 0, d.look.strong, "capload: "+string(s.State))
		all.text(0, 1, d.look.plain, "window too small; q stops")
		return
	}
	header, body := all.top(4)
	body, footer := body.top(body.h - 1)
	d.drawHeader(header, s)
	body = body.inset(1)
	if d.help {
		drawHelp(body, s)
	} else {
		d.pages[d.current].draw(body, s)
	}
	d.drawFooter(footer, s)
}
