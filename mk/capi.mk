# libplanarz. These targets need a C compiler.

PREFIX     ?= /usr/local
BINDIR     ?= $(PREFIX)/bin
LIBDIR     ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
LIBOUT     ?= build
TAGS       ?=

CAPI_HEADERS := capi/planarz.h capi/planarz_pfapack.h
CAPI_FORTRAN := planarz_pfapack.f90

# The number in the library's name changes only if old callers would break.
ifeq ($(shell uname -s),Darwin)
LIB_LINK := libplanarz.dylib
LIB_FILE := libplanarz.0.dylib
LIB_LD   := -Wl,-install_name,@rpath/$(LIB_FILE)
else
LIB_LINK := libplanarz.so
LIB_FILE := libplanarz.so.0
LIB_LD   := -Wl,-soname,$(LIB_FILE),--version-script=$(CURDIR)/capi/exports.map
endif

# $(call pkgconfig,PREFIX,LIBDIR,INCLUDEDIR) prints planarz.pc.
pkgconfig = sed -e 's|@PREFIX@|$1|' -e 's|@LIBDIR@|$2|' -e 's|@INCLUDEDIR@|$3|' \
	-e 's|@VERSION@|$(VERSION:v%=%)|' capi/planarz.pc.in

.PHONY: lib install uninstall

# cgo writes a header of the hidden Go entry points beside the library; it goes.
lib:
	CGO_ENABLED=1 $(GO) build -buildmode=c-shared -tags '$(TAGS)' \
		-ldflags '$(LDFLAGS) -extldflags "$(LIB_LD)"' -o '$(LIBOUT)/$(LIB_FILE)' ./capi
	rm -f '$(LIBOUT)'/libplanarz*.h
	ln -sf $(LIB_FILE) '$(LIBOUT)/$(LIB_LINK)'
	cp $(CAPI_HEADERS) '$(LIBOUT)'
	awk -f capi/fortran/expand.awk capi/fortran/modules.in capi/fortran/wrappers.in >'$(LIBOUT)/$(CAPI_FORTRAN)'
	$(call pkgconfig,$${pcfiledir},$${prefix},$${prefix}) >'$(LIBOUT)/planarz.pc'

install: build lib
	install -d '$(DESTDIR)$(BINDIR)' '$(DESTDIR)$(LIBDIR)/pkgconfig' '$(DESTDIR)$(INCLUDEDIR)'
	install -m 755 bin/planarz '$(DESTDIR)$(BINDIR)'
	install -m 755 '$(LIBOUT)/$(LIB_FILE)' '$(DESTDIR)$(LIBDIR)'
	ln -sf $(LIB_FILE) '$(DESTDIR)$(LIBDIR)/$(LIB_LINK)'
	install -m 644 $(CAPI_HEADERS) '$(LIBOUT)/$(CAPI_FORTRAN)' '$(DESTDIR)$(INCLUDEDIR)'
	$(call pkgconfig,$(abspath $(PREFIX)),$(abspath $(LIBDIR)),$(abspath $(INCLUDEDIR))) \
		>'$(DESTDIR)$(LIBDIR)/pkgconfig/planarz.pc'

uninstall:
	rm -f '$(DESTDIR)$(BINDIR)/planarz' '$(DESTDIR)$(LIBDIR)/pkgconfig/planarz.pc' \
		'$(DESTDIR)$(LIBDIR)/$(LIB_FILE)' '$(DESTDIR)$(LIBDIR)/$(LIB_LINK)' \
		$(patsubst %,'$(DESTDIR)$(INCLUDEDIR)/%',$(notdir $(CAPI_HEADERS)) $(CAPI_FORTRAN))
