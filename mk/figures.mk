# The paper's experiments: see docs/experiments.md. FIGURES passes flags, as in
# `make figures FIGURES='-methods pfaffian2'`.

.PHONY: figures figures-quick

figures:
	$(GO) run ./bench/figures -out docs/figures $(FIGURES)

figures-quick:
	$(GO) run ./bench/figures -out build/figures -quick $(FIGURES)
