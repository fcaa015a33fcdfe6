package bench

import (
	"maps"
	"reflect"
	"slices"

	"github.com/capload/capload/internal/wire/camel"
	"github.com/capload/capload/internal/wire/m3ua"
	"github.com/capload/capload/internal/wire/sccp"
	"github.com/capload/capload/internal/wire/tcap"
)

// benchmark is one thing to time.
type benchmark struct {
	name  string
	items int     // the different messages
	bytes float64 // of a message, on average
	// start returns a function that handles the next n messages. Each core gets its own.
	start func() func(n int)
}

// each makes a benchmark that goes round the items. What prepare returns is
// called for each, and reports whether it worked.
func each[T any](name string, items []T, size func(*T) int, prepare func() func(*T) bool) benchmark {
	var total int
	for i := range items {
		total += size(&items[i])
	}
	return benchmark{name, len(items), float64(total) / float64(len(items)), func() func(int) {
		handle, next := prepare(), 0
		return func(n int) {
			i := next // a copy, so that the loop writes to no memory that is near another core's
			for ; n > 0; n-- {
				if !handle(&items[i]) {
					panic("bench: " + name + " failed on a message that decoded before")
				}
				i++
				if i == len(items) {
					i = 0
				}
			}
			next = i
		}
	}}
}

// benchmarks lists those of the built-in messages.
func benchmarks() ([]benchmark, error) {
	var recorded [3][]sample
	for i, text := range []string{referenceCalls, prepaidCalls, everyService()} {
		var err error
		if recorded[i], err = record(text); err != nil {
			return nil, err
		}
	}
	begins := slices.DeleteFunc(recorded[0], func(s sample) bool { return s.decoded.TCAP.Type != tcap.Begin })
	return slices.Concat(messageBenchmarks("begin", begins), baselineBenchmarks(begins), stackBenchmarks(recorded[1]), layerBenchmarks(recorded[1]), operationBenchmarks(recorded[2])), nil
}

// part is a component, with which of a coder's values takes its parameter.
type part struct {
	tcap.Component
	value camel.Value
	slot  int
}

// message is a sample taken apart, as encoding starts from.
type message struct {
	sample
	version camel.Version
	parts   []part
}

// takeApart also returns a way to make one value of each type that is needed.
func takeApart(samples []sample) (messages []message, newValues func() []camel.Value) {
	var types []reflect.Type
	for _, s := range samples {
		m := message{sample: s, version: s.version()}
		for _, c := range s.decoded.Components {
			p := part{c.Component, c.Value, -1}
			if t := reflect.TypeOf(c.Value); t != nil && reflect.New(t.Elem()).Interface().(camel.Value).Parse(c.Parameter, m.version) == nil {
				if p.slot = slices.Index(types, t); p.slot < 0 {
					p.slot, types = len(types), append(types, t)
				}
			}
			m.parts = append(m.parts, p)
		}
		messages = append(messages, m)
	}
	return messages, func() (values []camel.Value) {
		for _, t := range types {
			values = append(values, newValue(t))
		}
		return values
	}
}

func tcapSize(m *message) int { return len(m.decoded.Encoded) }

// messageBenchmarks is TCAP with all of CAP in it.
func messageBenchmarks(name string, samples []sample) []benchmark {
	messages, newValues := takeApart(samples)
	return []benchmark{
		each(name+"/decode", messages, tcapSize, func() func(*message) bool {
			c := newCoder(newValues())
			return func(m *message) bool { return c.decode(m, m.decoded.Encoded) }
		}),
		each(name+"/encode", messages, tcapSize, func() func(*message) bool {
			c := newCoder(newValues())
			return func(m *message) bool { c.out = c.encode(c.out[:0], m); return true }
		}),
	}
}

// framed is a message's lower layers.
type framed struct {
	message
	label   m3ua.Label
	payload []byte
	sccp    sccp.Message
}

// layerMaker returns a way to make benchmarks of the samples, with or without their parameters.
func layerMaker(samples []sample, whole bool) func(name string, size func(*framed) int, handle func(*coder, *framed) bool) benchmark {
	messages, newValues := takeApart(samples)
	items := make([]framed, len(messages))
	for i, m := range messages {
		items[i].message = m
		items[i].label, items[i].payload, _ = m.m3ua.Data() // it has been decoded before
		_ = items[i].sccp.Parse(items[i].payload)
	}
	return func(name string, size func(*framed) int, handle func(*coder, *framed) bool) benchmark {
		return each(name, items, size, func() func(*framed) bool {
			c := newCoder(nil)
			if whole {
				c.values = newValues()
			}
			return func(f *framed) bool { return handle(c, f) }
		})
	}
}

func outer(f *framed) int  { return len(f.m3ua) }
func middle(f *framed) int { return len(f.payload) }
func inner(f *framed) int  { return tcapSize(&f.message) }

// stackBenchmarks is all the layers together.
func stackBenchmarks(samples []sample) []benchmark {
	layer := layerMaker(samples, true)
	return []benchmark{
		layer("stack/decode", outer, func(c *coder, f *framed) bool {
			m, _ := m3ua.Split(f.m3ua)
			_, payload, err := m.Data()
			return err == nil && c.decodeSCCP(payload) && c.decode(&f.message, c.sccp.Data)
		}),
		layer("stack/encode", outer, func(c *coder, f *framed) bool {
			c.sccp = f.sccp
			c.out = c.encode(c.out[:0], &f.message)
			c.sccp.Data = c.out
			b, mark := m3ua.OpenData(c.inner[:0], nil, f.label)
			c.inner = m3ua.CloseData(c.sccp.Append(b), mark)
			return true
		}),
	}
}

// layerBenchmarks is each layer below the operations alone.
func layerBenchmarks(samples []sample) []benchmark {
	layer := layerMaker(samples, false)
	return []benchmark{
		layer("m3ua/decode", outer, func(_ *coder, f *framed) bool {
			m, _ := m3ua.Split(f.m3ua)
			_, _, err := m.Data()
			return err == nil
		}),
		layer("m3ua/encode", outer, func(c *coder, f *framed) bool {
			b, mark := m3ua.OpenData(c.out[:0], nil, f.label)
			c.out = m3ua.CloseData(append(b, f.payload...), mark)
			return true
		}),
		layer("sccp/decode", middle, func(c *coder, f *framed) bool { return c.decodeSCCP(f.payload) }),
		layer("sccp/encode", middle, func(c *coder, f *framed) bool { c.out = f.sccp.Append(c.out[:0]); return true }),
		layer("tcap/decode", inner, func(c *coder, f *framed) bool { return c.decode(&f.message, f.decoded.Encoded) }),
		layer("tcap/encode", inner, func(c *coder, f *framed) bool { c.out = c.encode(c.out[:0], &f.message); return true }),
	}
}

// argument is one operation's argument.
type argument struct {
	part
	version camel.Version
}

func arguments(samples []sample) map[string][]argument {
	messages, _ := takeApart(samples)
	byName := map[string][]argument{}
	for _, m := range messages {
		for i, p := range m.parts {
			name := m.decoded.Components[i].Name
			if camel.IsINAP(m.version) {
				name = "inap/" + name
			}
			if all := byName[name]; p.slot >= 0 && p.Kind == tcap.Invoke && len(all) < variants {
				byName[name] = append(all, argument{p, m.version})
			}
		}
	}
	return byName
}

func argumentBenchmarks(name string, items []argument) []benchmark {
	size := func(a *argument) int { return len(a.Parameter) }
	return []benchmark{
		each(name+"/decode", items, size, func() func(*argument) bool {
			value := newValue(reflect.TypeOf(items[0].value))
			return func(a *argument) bool { return value.Parse(a.Parameter, a.version) == nil }
		}),
		each(name+"/encode", items, size, func() func(*argument) bool {
			c := newCoder(nil)
			return func(a *argument) bool { c.out = a.value.Append(c.out[:0], a.version); return true }
		}),
	}
}

func operationBenchmarks(samples []sample) (all []benchmark) {
	byName := arguments(samples)
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		all = append(all, argumentBenchmarks("op/"+name, byName[name])...)
	}
	return all
}
