package slab_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/capload/capload/internal/engine/slab"
	"github.com/capload/capload/internal/testkit"
)

func TestIDsWrapWithoutReachingAnotherRecord(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		space := slab.IDSpace{Bits: 8}.Split(2, 3) // 64 ids, so they wrap often
		table, open := slab.NewTable[uint32](space, rapid.Uint32().Draw(r, "first"), 1, 1000), []uint32{}
		for _, choice := range rapid.SliceOfN(rapid.IntRange(0, 40), 300, 300).Draw(r, "choices") {
			if choice < len(open) {
				id := open[choice]
				table.Close(id)
				if open = slices.Delete(open, choice, choice+1); table.Len() != len(open) {
					r.Fatalf("%d records, for %d ids", table.Len(), len(open))
				}
				if _, record := table.Find(id); record != nil {
					r.Fatalf("%x is found after it was closed", id)
				}
			} else if !table.Full() {
				id, _, record := table.Open()
				if choice%2 == 0 {
					id = table.MakeEven(id)
				}
				*record = id
				if slices.Contains(open, id) || (slab.IDSpace{Bits: 8}).Part(id, 3) != 2 || choice%2 == 0 && id%2 == 1 {
					r.Fatalf("it gave out %x", id)
				}
				open = append(open, id)
			}
			for _, id := range open {
				if _, record := table.Find(id); record == nil || *record != id {
					r.Fatalf("%x is lost", id)
				}
			}
		}
	})
}

func TestAReusedSlotGetsANewID(t *testing.T) {
	table := slab.NewTable[int](slab.AllIDs, math.MaxUint32, 1, 10)
	first, slot, _ := table.Open()
	table.Close(first)
	second, again, _ := table.Open()
	testkit.Equal(t, "ids and slots", fmt.Sprint(first, second, slot == again), "4294967295 0 true")
}

func TestAPoolForetellsTheSlotThatItWillReuse(t *testing.T) {
	var pool slab.Pool[int]
	first, _ := pool.Take()
	second, _ := pool.Take()
	_, ok := pool.Next()
	testkit.Equal(t, "foretold with none free", ok, false)
	pool.Free(first)
	pool.Free(second)
	for range 2 {
		next, ok := pool.Next()
		taken, _ := pool.Take()
		testkit.Equal(t, "foretold", ok && next == taken, true)
	}
}
