# `make dist` packs the last commit into dist/: its source, and the command for each platform.

PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64

.PHONY: dist
dist:
	GO='$(GO)' scripts/dist '$(VERSION:%-dirty=%)' $(PLATFORMS)
