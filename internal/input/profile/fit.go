package profile

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/capload/capload/internal/human"
)

// Shorten fits the load into the given time, keeping its shape.
func (d *Document) Shorten(length time.Duration) {
	l := &d.Load
	total := d.stagesLength()
	if len(l.Stages) == 0 {
		total = defaultDuration
		if l.Duration != nil && *l.Duration > 0 {
			total = time.Duration(*l.Duration)
		}
	}
	var scale func(v reflect.Value)
	scale = func(v reflect.Value) {
		v = reflect.Indirect(v)
		switch {
		case !v.IsValid():
		case v.Type() == reflect.TypeFor[time.Duration]():
			v.SetInt(int64(time.Duration(float64(v.Int()) * float64(length) / float64(total)).Round(time.Millisecond)))
		case v.Kind() == reflect.Struct:
			for _, field := range v.Fields() {
				scale(field)
			}
		}
	}
	for i := range l.Stages {
		scale(reflect.ValueOf(&l.Stages[i]))
	}
	scale(reflect.ValueOf(&l.WarmUp))
	l.Duration = new(Span(length))
	delete(d.places, "load.duration")
}

// KeepOneCall makes the profile a single call, of the named type or else the first.
func (d *Document) KeepOneCall(typeName string) error {
	var names []string
	for _, call := range d.namedCalls() {
		names = append(names, call.Name)
	}
	chosen := slices.Index(names, cmp.Or(typeName, names[0]))
	if chosen < 0 {
		return fmt.Errorf("--type: no call type is named %s; %s", human.Excerpt(typeName), human.Suggest(typeName, names))
	}
	for i := range d.Calls {
		d.Calls[i].Weight, d.Calls[i].Thresholds = 0, nil
	}
	d.Calls[chosen].Weight, d.Thresholds = 1, nil
	for i := range d.Calls {
		d.forget(callPath(i) + ".weight")
	}
	d.forget("load")
	d.Load = Load{Calls: 1, Arrivals: "even", Drain: d.Load.Drain, MaxOpen: d.Load.MaxOpen}
	return nil
}
