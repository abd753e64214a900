# `make measure` takes every timing of docs/performance.md and rewrites its tables.
# It needs Linux and Debian's gcc, libopenblas-dev, libsuitesparse-dev and time.
# MEASURE replaces the flags: `make measure MEASURE='-only marginals'` prints one row.
# PEERS adds columns for builds of PFAPACK: `PEERS='PFAPACK=libpfapack.so mVMC=libfork.so'`.
# ISINGZ is the path of that program, for its column.

MEASURE   ?= -page docs/performance.md
YARDSTICK  = $(CC) -O2 -Wall -o build/yardstick-$1 bench/measure/yardsticks/$1.c -Wl,--no-as-needed -lopenblas -lm

.PHONY: measure
measure: build lib
	$(call YARDSTICK,cholmod) -lcholmod
	$(call YARDSTICK,dense) -Ibuild -Lbuild -lplanarz -ldl '-Wl,-rpath,$$ORIGIN'
	$(GO) run -ldflags '$(LDFLAGS)' ./bench/measure $(MEASURE) $(PEERS:%=-peer %) $(ISINGZ:%=-isingz %)
