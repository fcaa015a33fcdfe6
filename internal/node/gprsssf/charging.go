package gprsssf

import (
	"math"
	"time"

	"github.com/capload/capload/internal/engine/chance"
	"github.com/capload/capload/internal/engine/clock"
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/wire/ber"
	"github.com/capload/capload/internal/wire/camel"
)

// gauge is one of the things that a GPRS dialogue can charge for.
type gauge uint8

const (
	sessionTime gauge = iota
	contextTime
	contextVolume
	gauges
)

func (g gauge) scope() scope { return scope(min(g, contextTime)) }

// packetMeter follows a gauge for ApplyChargingGPRS (TS 29.078 13.2, 13.3). Its
// figures count from when the session or the context became active.
type packetMeter struct {
	expires  clock.Time
	limit    camel.Usage // where the grant ends; between grants, what was last reported
	base     camel.Usage // at the last tariff switch
	interval ber.Opt[camel.Usage]
	granted  bool
	switched bool
}

func (s *packetSession) charging() bool {
	return s.meters[sessionTime].granted || s.meters[contextTime].granted || s.meters[contextVolume].granted
}

// rate is what a gauge gains in a second. Each PDP context draws one data rate.
func (x *gprsSSF) rate(g gauge) float64 {
	if g == contextVolume {
		return x.turn.Type().DataRate.Draw(x.turn.Draw(node.ForDataRate, 0))
	}
	return 1
}

func (x *gprsSSF) usage(g gauge, at clock.Time) camel.Usage {
	if since := x.s.since[g.scope()]; since != 0 && at > since {
		return camel.Usage(min(x.rate(g)*at.Sub(since).Seconds(), 1<<53))
	}
	return 0
}

func (x *gprsSSF) applyCharging() {
	s, arg := x.s, &x.args.grant
	if !x.tc.Parse(arg) {
		return
	}
	of, known := x.scopeOf(arg.PDPID)
	if !known {
		return
	}
	g, grant, most := gauge(of), arg.Characteristics.MaxElapsedTime.V, camel.MaxElapsed
	if volume := arg.Characteristics.MaxTransferredVolume; volume.Set {
		g, grant, most = contextVolume, volume.V, camel.MaxVolume
	}
	switch tariff, mt := arg.TariffSwitchInterval, &s.meters[g]; {
	case grant < 1 || grant > most || tariff.Set && (tariff.V < 1 || camel.Usage(tariff.V) > camel.MaxElapsed):
		x.tc.Refuse(camel.ParameterOutOfRange)
	case g.scope() != of: // a session is charged only by time
		x.tc.Refuse(camel.UnexpectedDataValue)
	case !s.exists[of]:
		x.tc.RefuseBecause(camel.TaskRefused, true)
	case mt.granted || tariff.Set && s.tariffs[of] > x.turn.Now():
		x.tc.Refuse(camel.TaskRefused)
	default:
		x.passTariffSwitch(of)
		if tariff.Set {
			s.tariffs[of] = x.turn.Now().Add(time.Duration(tariff.V) * time.Second)
		}
		if g == contextVolume {
			x.books.NoteVolume()
		} else {
			x.books.NoteGranted(camel.ToTenths(time.Duration(grant) * time.Second))
		}
		x.noteGrant(g, grant)
		if mt.limit == 0 { // a first grant, perhaps in mid-session
			mt.limit = x.usage(g, x.turn.Now())
		}
		mt.limit, mt.granted = mt.limit+grant, true // what passed since the last report counts against it
		x.startMeter(g)
	}
}

func (x *gprsSSF) activate(of scope) {
	x.passTariffSwitch(of)
	x.s.since[of] = x.turn.Now()
	for g := range gauges {
		x.startMeter(g)
	}
}

func (x *gprsSSF) startMeter(g gauge) {
	if mt, since := &x.s.meters[g], x.s.since[g.scope()]; mt.granted && since != 0 {
		lasts := min(math.Ceil(float64(mt.limit)/x.rate(g)*1e9), float64(100*chance.Longest))
		mt.expires = max(x.turn.Now(), since.Add(time.Duration(lasts)))
	}
}

// passTariffSwitch accounts for a tariff switch that has come by now.
func (x *gprsSSF) passTariffSwitch(of scope) {
	at := x.s.tariffs[of]
	if at == 0 || at > x.turn.Now() {
		return
	}
	x.s.tariffs[of] = 0
	for g := range gauges {
		mt, used := &x.s.meters[g], x.usage(g, at)
		if g.scope() == of {
			mt.switched, mt.base, mt.interval = true, used, ber.Opt[camel.Usage]{V: used - mt.base, Set: x.s.since[of] != 0}
		}
	}
}

// reportUsedUp reports every grant that has run out. One that is reported on
// time reads exactly its limit.
func (x *gprsSSF) reportUsedUp() {
	for g := range gauges {
		switch mt := &x.s.meters[g]; {
		case mt.expires == 0 || mt.expires > x.turn.Now():
		case x.turn.Now()-mt.expires > clock.Tick:
			x.reportUsage(g, max(mt.limit, x.usage(g, x.turn.Now())), true)
		default:
			x.reportUsage(g, mt.limit, true)
		}
	}
}

func (x *gprsSSF) stopMeters(of scope) {
	for g := range gauges {
		if g.scope() == of && x.s.meters[g].granted {
			x.reportUsage(g, x.usage(g, x.turn.Now()), false)
		}
	}
}

func (x *gprsSSF) reportUsage(g gauge, used camel.Usage, active bool) {
	mt, arg := &x.s.meters[g], &x.args.usage
	x.passTariffSwitch(g.scope())
	arg.Reset()
	arg.Active, arg.PDPID = ber.Some(active), x.pdpID(g.scope())
	reading := (camel.Reading{Since: max(0, used-mt.base), Interval: mt.interval, Switched: mt.switched})
	if g == contextVolume {
		arg.SetVolume(reading)
	} else {
		arg.SetTime(reading)
	}
	mt.limit, mt.expires, mt.granted, mt.interval = used, 0, false, ber.Opt[camel.Usage]{}
	x.noteReport(g, used)
	x.tell(camel.ApplyChargingReportGPRS, arg, true)
}
