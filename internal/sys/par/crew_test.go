package par

import (
	"context"
	"errors"
	"strings"
	"testing"
)

type jobFunc func(part int)

func (f jobFunc) Do(part int) { f(part) }

func TestCrewDoesEachPartOnce(t *testing.T) {
	var c Crew
	for round := range 300 {
		counts := make([]int, 1+round%17)
		if err := c.Run(t.Context(), 1+round%5, len(counts), jobFunc(func(part int) { counts[part]++ })); err != nil {
			t.Fatal(err)
		}
		for part, count := range counts {
			if count != 1 {
				t.Fatalf("round %d did part %d %d times", round, part, count)
			}
		}
	}
}

func TestCrewStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	done := 0
	err := new(Crew).Run(ctx, 1, 10, jobFunc(func(int) { done++; cancel() }))
	if !errors.Is(err, context.Canceled) || done != 1 {
		t.Fatalf("got %v after %d parts", err, done)
	}
}

func TestCrewHandsAPanicToTheCaller(t *testing.T) {
	defer func() {
		if fault, _ := recover().(string); !strings.HasPrefix(fault, "broken part") {
			t.Errorf("recovered %q", fault)
		}
	}()
	helping := make(chan struct{})
	_ = new(Crew).Run(t.Context(), 2, 2, jobFunc(func(part int) {
		if part == 1 {
			close(helping)
			panic("broken part")
		}
		<-helping
	}))
}
