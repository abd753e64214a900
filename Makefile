# `make test` needs only Go and make. The parts in mk/ add their own targets.

GO      ?= go
VERSION ?= $(or $(shell grep -m1 '^[^%][^%]*$$' internal/sys/version/archive.txt), \
	$(shell git describe --tags --always --dirty 2>/dev/null),devel)
LDFLAGS := -X github.com/planarz/planarz/internal/sys/version.linked=$(VERSION)

.PHONY: build test lint bench generate clean

build:
	CGO_ENABLED=0 $(GO) build -ldflags '$(LDFLAGS)' -o bin/planarz ./cmd/planarz

test:
	$(GO) test $(TESTFLAGS) ./...

# The generator of the assembly is a module of its own.
lint:
	$(GO) vet -tags '$(TAGS)' ./...
	golangci-lint run --build-tags '$(TAGS)' ./...
	cd kernel/_gen && $(GO) vet . && golangci-lint run .

# BENCH narrows the benchmarks, as in `make bench BENCH=Pfaffian`.
BENCH ?= .
bench:
	$(GO) test -p 1 -run '^$$' -bench '$(BENCH)' -benchmem ./...

generate:
	$(GO) generate ./...

clean:
	rm -rf bin build dist

include $(wildcard mk/*.mk)
