package main

import (
	"image/color"
	"slices"

	"github.com/planarz/planarz"
	"github.com/planarz/planarz/bp"
)

// method is one curve.
type method struct {
	name, label string
	opts        planarz.Options
	color       color.RGBA
	dashed      bool
	parts       []string // nil means all
}

// plain is BP as the paper has it: sweeps from uniform messages, and no more.
var plain = bp.Options{NoFallback: true, SingleStart: true}

var (
	grey   = color.RGBA{90, 90, 90, 255}
	blue   = color.RGBA{0, 90, 181, 255}
	sky    = color.RGBA{86, 180, 233, 255}
	green  = color.RGBA{0, 158, 115, 255}
	orange = color.RGBA{230, 159, 0, 255}
	red    = color.RGBA{213, 60, 0, 255}
	pink   = color.RGBA{204, 121, 167, 255}
	black  = color.RGBA{0, 0, 0, 255}
)

var methods = []method{
	{"bp", "BP", planarz.Options{Method: planarz.BP, BP: plain}, grey, false, nil},
	{"pfaffian-plain", "Zø, plain BP", planarz.Options{Method: planarz.Pfaffian, BP: plain}, blue, false, []string{"grids", "sizes"}},
	{"pfaffian", "Zø, default BP", planarz.Options{Method: planarz.Pfaffian}, sky, true, nil},
	{"pfaffian2", "pfaffian2", planarz.Options{Method: planarz.Pfaffian2}, red, false, nil},
	{"treeep", "TreeEP", planarz.Options{Method: planarz.TreeEP}, green, false, nil},
	{"cvm4", "CVM-Loop4", planarz.Options{Method: planarz.CVM4}, orange, false, nil},
	{"cvm6", "CVM-Loop6", planarz.Options{Method: planarz.CVM6}, orange, true, nil},
	{"trw", "TRW", planarz.Options{Method: planarz.TRW}, pink, false, []string{"grids", "race"}},
	{"pdc", "PDC", planarz.Options{Method: planarz.PDC}, pink, true, []string{"grids", "race"}},
	{"tlsbp4", "TLSBP, length 4", planarz.Options{Method: planarz.TLSBP, BP: plain, MaxLength: 4}, pink, false, []string{"sizes", "times"}},
	{"tlsbp8", "TLSBP, length 8", planarz.Options{Method: planarz.TLSBP, BP: plain, MaxLength: 8}, pink, true, []string{"sizes", "times"}},
	{"pfaffian-dense", "Zø, dense Pfaffian", planarz.Options{Method: planarz.Pfaffian, DensePfaffian: true}, blue, true, []string{"times"}},
	{"contraction", "contraction", planarz.Options{Method: planarz.Contraction}, black, false, []string{"race"}},
	{"exact", "junction tree", planarz.Options{Method: planarz.Exact}, black, true, []string{"times"}},
}

// wanted returns the methods to compute for a part, set to one thread.
func (s *study) wanted(part string) (chosen []method) {
	for _, m := range methods {
		if (m.parts == nil || slices.Contains(m.parts, part)) && (s.methods == nil || slices.Contains(s.methods, m.name)) {
			m.opts.Threads = 1
			chosen = append(chosen, m)
		}
	}
	return chosen
}
