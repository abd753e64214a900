package model_test

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/planarz/planarz/model"
)

var everyFormat = []model.Format{
	"", model.UAI, model.LG, model.LibDAI, model.COO, model.BQM, model.QUBO, model.BiqMac, model.Qubist, model.Rudy, model.IsingZ,
}

// seedFiles returns sound files of every format.
func seedFiles() []string {
	torus, _ := isingZTorus(3, 3)
	files := append(slices.Sorted(maps.Keys(evidenceFiles)), torus)
	for _, c := range soundFiles {
		files = append(files, c.file)
	}
	for _, c := range energyFiles {
		files = append(files, c.file)
	}
	return append(files, triangleTables...)
}

// survive checks that whatever is accepted is valid, and can be read again after it has
// been written.
func survive(t *testing.T, file string, format model.Format) {
	_, _ = model.ReadEvidence(t.Context(), strings.NewReader(file)) // it must not panic
	m, err := model.Read(t.Context(), strings.NewReader(file), model.ReadOptions{Format: format})
	if err != nil || m.NumVars > 1<<12 {
		return
	}
	check(t, m.Validate())
	var out bytes.Buffer
	if model.Write(t.Context(), &out, m, m.Source.Format) != nil { // such as too thin a torus
		return
	}
	again, err := model.Read(t.Context(), &out, model.ReadOptions{Format: m.Source.Format})
	if err != nil || again.NumVars != m.NumVars {
		t.Errorf("%q as %s: %d variables became %+v, %v", file, m.Source.Format, m.NumVars, again, err)
	}
}

func FuzzRead(f *testing.F) {
	for _, file := range seedFiles() {
		f.Add(file+padding(file), uint8(0))
	}
	f.Fuzz(func(t *testing.T, file string, k uint8) { survive(t, file, everyFormat[int(k)%len(everyFormat)]) })
}

// Each reader gets damaged copies of the files that it accepts.
func TestDamagedFilesNeverPanic(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"", "", " ", "\n", "\r", "\t", ",", ";", `"`, "#", "(", "{", "[", "-", ".", "0", "1", "9", "e308", "c", "J", "\x00", "268435456"}
	for _, format := range everyFormat {
		seeds := slices.DeleteFunc(seedFiles(), func(file string) bool {
			_, err := model.Read(t.Context(), strings.NewReader(file), model.ReadOptions{Format: format})
			return err != nil
		})
		for range 300 {
			file := seeds[rng.IntN(len(seeds))]
			for range 1 + rng.IntN(3) {
				at := rng.IntN(len(file) + 1)
				file = file[:at] + pieces[rng.IntN(len(pieces))] + file[min(len(file), at+rng.IntN(3)):]
			}
			survive(t, file, format)
		}
	}
}
