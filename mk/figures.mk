# The paper's experiments: see docs/experiments.md. figures-quick takes few points
# and writes to build/figures. FIGURES passes flags:
#
#   make figures FIGURES='-methods pfaffian2'    recompute one method, and keep the others' rows
#   make figures FIGURES='-parts times'          series, grids, sizes, times or race; none only redraws

.PHONY: figures figures-quick

figures:
	$(GO) run ./bench/figures -out docs/figures $(FIGURES)

figures-quick:
	$(GO) run ./bench/figures -out build/figures -quick $(FIGURES)
