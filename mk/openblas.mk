# bin/planarz with `--kernel openblas`. It needs a C compiler and OpenBLAS
# (Debian: libopenblas-dev). For the library: `make lib TAGS=openblas`.

.PHONY: openblas

openblas:
	CGO_ENABLED=1 $(GO) build -tags openblas -ldflags '$(LDFLAGS)' -o $(or $(OUT),bin/planarz) ./cmd/planarz
