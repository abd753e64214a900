# `make test` needs only Go and make. The parts in mk/ add their own targets.

GO      ?= go
VERSION ?= $(or $(shell git describe --tags --always --dirty 2>/dev/null),devel)
LDFLAGS := -X main.version=$(VERSION)

.PHONY: build test lint bench generate clean

build:
	CGO_ENABLED=0 $(GO) build -ldflags '$(LDFLAGS)' -o bin/planarz ./cmd/planarz

test:
	$(GO) test $(TESTFLAGS) ./...

lint:
	$(GO) vet ./...
	golangci-lint run ./...

# BENCH narrows the benchmarks, as in `make bench BENCH=Pfaffian`.
BENCH ?= .
bench:
	$(GO) test -p 1 -run '^$$' -bench '$(BENCH)' -benchmem ./...

generate:
	$(GO) generate ./...

clean:
	rm -rf bin build dist

include $(wildcard mk/*.mk)
