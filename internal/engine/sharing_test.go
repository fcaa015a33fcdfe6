package engine_test

import (
	"reflect"
	"testing"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/testkit/sim"
)

type region struct{ from, size uintptr }

// reachable notes each piece of memory that v leads to, with its type.
func reachable(v reflect.Value, into map[region]reflect.Type) {
	visit := func(count int) (first bool) {
		r := region{v.Pointer(), v.Type().Elem().Size() * uintptr(count)}
		if v.IsNil() || r.size == 0 || into[r] != nil {
			return false
		}
		into[r] = v.Type()
		return true
	}
	switch kind := v.Kind(); {
	case kind == reflect.Pointer && visit(1):
		reachable(v.Elem(), into)
	case kind == reflect.Slice && visit(v.Cap()), kind == reflect.Array:
		for i := range min(v.Len(), 16) {
			reachable(v.Index(i), into)
		}
	case kind == reflect.Interface && !v.IsNil():
		reachable(v.Elem(), into)
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).Name != "wake" { // the simulation's
				reachable(v.Field(i), into)
			}
		}
	}
}

// neighbours lists what two new workers each have of their own, and yet on one cache line.
func neighbours(plan *engine.Plan) (types []reflect.Type) {
	const line = 64
	workers := reflect.ValueOf(engine.Simulate(plan, engine.Options{}).Engine).Elem().FieldByName("workers")
	first, second := map[region]reflect.Type{}, map[region]reflect.Type{}
	reachable(workers.Index(0), first)
	reachable(workers.Index(1), second)
	for a, kind := range first {
		for b := range second {
			if second[a] == nil && first[b] == nil && a.from/line <= (b.from+b.size-1)/line && b.from/line <= (a.from+a.size-1)/line {
				types = append(types, kind)
			}
		}
	}
	return types
}

func TestWorkersShareNoCacheLine(t *testing.T) {
	plan := sim.Check(t, sim.Read(t, "prepaid", "load.workers=2"), engine.Whole).Plan
	var shared []reflect.Type
	for range 10 { // a collection between the two can undo the order in which memory is handed out
		shared = neighbours(plan)
		if len(shared) == 0 {
			return
		}
	}
	t.Error("side by side:", shared)
}
