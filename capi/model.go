//go:build unix

package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"unsafe"

	"github.com/planarz/planarz/internal/sys/mem"
	"github.com/planarz/planarz/model"
)

// modelRoom makes sure of the memory for a model's arrays.
func modelRoom(vars, edges int) error { return room(8*float64(vars) + 16*float64(edges)) }

func clone[T any](x []T) []T {
	if x == nil {
		return nil
	}
	return append(mem.Make[T](len(x))[:0], x...)
}

//export pzModelNew
func pzModelNew(numVars, numEdges C.int64_t, edgesAt, couplingsAt, fieldsAt unsafe.Pointer, out *C.uintptr_t) C.int {
	return serve(func() (err error) {
		edges, edgesErr := array[[2]int32]("edges", edgesAt, numEdges)
		couplings, couplingsErr := array[float64]("couplings", couplingsAt, numEdges)
		var fields []float64
		if fieldsAt != nil {
			fields, err = array[float64]("fields", fieldsAt, numVars)
		}
		if err := cmp.Or(edgesErr, couplingsErr, err, modelRoom(len(fields), len(edges))); err != nil {
			return err
		}
		m := &model.Model{NumVars: int(numVars), Edges: clone(edges), Couplings: clone(couplings), Fields: clone(fields)}
		if err = m.Validate(); err == nil {
			*out = newHandle(m)
		}
		return err
	})
}

//export pzModelRead
func pzModelRead(source, format *C.char, beta C.double, vartype, convention *C.char, out *C.uintptr_t) C.int {
	return serve(func() error {
		m, err := readModel(C.GoString(source), model.ReadOptions{
			Format: model.Format(C.GoString(format)), Beta: new(float64(beta)),
			Vartype: model.Vartype(C.GoString(vartype)), Convention: model.Convention(C.GoString(convention)),
		})
		if err == nil {
			*out = newHandle(m)
		}
		return err
	})
}

func readModel(source string, opts model.ReadOptions) (*model.Model, error) {
	if !strings.HasPrefix(strings.ToLower(source), "grid:") {
		return model.ReadFile(context.Background(), source, opts)
	}
	if format, err := model.ParseFormat(string(opts.Format)); err != nil || format != "" || *opts.Beta != 1 || opts.Vartype != "" || opts.Convention != "" {
		return nil, errors.New("format, beta, vartype and convention are for files; a grid takes its beta as in grid:64,beta=2")
	}
	g, err := model.ParseGrid(source)
	if err == nil {
		err = modelRoom(g.NumVars(), g.NumEdges())
	}
	if err != nil {
		return nil, err
	}
	return g.Generate(context.Background(), settings().Threads)
}

//export pzModelFormat
func pzModelFormat(h C.uintptr_t, out **C.char) C.int {
	m, err := lookUp[model.Model]("model", h)
	if err == nil {
		*out = constant(string(cmp.Or(m.Source, new(model.Source)).Format))
	}
	return report(err)
}

//export pzModelNumVars
func pzModelNumVars(h C.uintptr_t, out *C.int64_t) C.int {
	m, err := lookUp[model.Model]("model", h)
	if err == nil {
		*out = C.int64_t(m.NumVars)
	}
	return report(err)
}

//export pzModelLabels
func pzModelLabels(h C.uintptr_t, at unsafe.Pointer) C.int {
	return serve(func() error {
		m, err := lookUp[model.Model]("model", h)
		if err != nil {
			return err
		}
		labels, err := array[int64]("labels", at, C.int64_t(m.NumVars))
		for v := range labels {
			labels[v] = int64(v)
		}
		if m.Source != nil {
			copy(labels, m.Source.Labels)
		}
		return err
	})
}
