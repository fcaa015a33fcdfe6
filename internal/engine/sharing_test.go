package engine_test

import (
	"reflect"
	"runtime/debug"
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

// neighbours lists what new workers have of their own, and yet on a cache line with the next.
func neighbours(plan *engine.Plan) (types []reflect.Type) {
	const line = 64
	workers := reflect.ValueOf(engine.Simulate(plan, engine.Options{}).Engine).Elem().FieldByName("workers")
	var first map[region]reflect.Type
	for i := range workers.Len() {
		second := map[region]reflect.Type{}
		reachable(workers.Index(i), second)
		for a, kind := range first {
			for b := range second {
				if second[a] == nil && first[b] == nil && a.from/line <= (b.from+b.size-1)/line && b.from/line <= (a.from+a.size-1)/line {
					types = append(types, kind)
				}
			}
		}
		first = second
	}
	return types
}

func TestWorkersShareNoCacheLine(t *testing.T) {
	plan := sim.Check(t, sim.Read(t, "prepaid", "load.workers=8"), engine.Whole).Plan
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	var shared []reflect.Type
	for range 10 { // moving to another processor undoes the order in which memory is handed out
		shared = neighbours(plan)
		if len(shared) == 0 {
			return
		}
	}
	t.Error("side by side:", shared)
}
