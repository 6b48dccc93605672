# The extension. Tests, linters, benchmarks and packaging are in make/; docs/development.md
# lists the targets.
PG_CONFIG ?= pg_config
BUILD ?= build/release
OPT ?= -O2
SHARED ?= ../shared
export PG_CONFIG

# A folder compiles several times faster as one translation unit than file by file. With a
# compiler cache it is the other way round, since only the changed files are compiled.
UNITY ?= $(if $(CCACHE),no,yes)

# Warnings are errors for developers and in CI, but a user's newer compiler may know new ones.
WERROR ?= $(if $(CCACHE),-Werror)

sources_in = $(sort $(shell find $(wildcard $1) /dev/null -name '*.cpp'))
folders_of = $(sort $(patsubst %/,%,$(dir $1)))
ifeq ($(UNITY),yes)
objects_of = $(patsubst %,$(BUILD)/%/unity.o,$(call folders_of,$1))
else
objects_of = $(1:%.cpp=$(BUILD)/%.o)
endif

PG_SOURCES := $(call sources_in,src/pg)
VALIDATOR_SOURCES := $(call sources_in,src/validator)
CORE_SOURCES := $(filter-out $(PG_SOURCES) $(VALIDATOR_SOURCES),$(call sources_in,src))
CORE_OBJECTS := $(call objects_of,$(CORE_SOURCES))
PG_OBJECTS := $(call objects_of,$(PG_SOURCES))

# The libraries that come with the server are the ones that it loads, so their headers come first.
PACKAGES := libxml-2.0 libarchive zlib libxxhash libpcre2-8 icu-uc icu-i18n
SERVER_LIBDIR := $(shell $(PG_CONFIG) --libdir 2>/dev/null)
package_flags = $(shell PKG_CONFIG_PATH='$(PKG_CONFIG_PATH):$(SERVER_LIBDIR)/pkgconfig' \
	pkg-config $1 $(PACKAGES) 2>/dev/null)
PACKAGE_LIBS := $(call package_flags,--libs) -lstemmer \
	$(if $(wildcard $(SERVER_LIBDIR)/libiconv.so),-liconv)
CORE_LIBS = $(LDFLAGS) $(PACKAGE_LIBS)
LIBRARY_INCLUDES := $(patsubst -I%,-isystem %,$(call package_flags,--cflags))
CORE_FLAGS := -std=c++20 $(OPT) -Wall -Wextra $(WERROR) -fPIC -fno-semantic-interposition \
	-ftree-vectorize -fvisibility-inlines-hidden -Isrc $(LIBRARY_INCLUDES)
PG_FLAGS = -fno-strict-aliasing -fwrapv -D_GNU_SOURCE -DXMLROX_SERVER_CODE -isystem $(includedir_server) \
	-idirafter make/fallback
PRECOMPILED := $(BUILD)/pch/std.hpp
COMPILE_CXX = $(CCACHE) $(CXX) $(CORE_FLAGS) -MMD -MP
# Relinking is most of an incremental build, and lld is the quickest at it.
LINK_CXX = $(CXX) $(OPT) $(if $(and $(CCACHE),$(shell command -v ld.lld)),-fuse-ld=lld)

MODULES = $(BUILD)/xmlrox
EXTENSION = xmlrox
DATA_built = $(BUILD)/xmlrox--1.0.sql $(BUILD)/xmlrox--1.0--1.1.sql
SERVER_HAS_ICU = $(shell grep -s '^.define USE_ICU' '$(includedir_server)/pg_config.h' | wc -l)
REGRESS_LEFT_OUT = $(if $(filter 0,$(SERVER_HAS_ICU)),icu_collations)
REGRESS = $(filter-out $(REGRESS_LEFT_OUT),$(sort $(basename $(notdir $(wildcard sql/*.sql)))))
REGRESS_OPTS = --load-extension=xmlrox --encoding=UTF8 --no-locale
EXTRA_CLEAN = build

# The JIT gains nothing from inlining this code, and its bitcode would double the build.
override with_llvm = no
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
ifneq ($(PGXS),)
include $(PGXS)
# PGXS names the tools that built the server, which this machine may not have.
tool_or = $(if $(shell command -v $(firstword $1)),$1,$2)
CXX := $(call tool_or,$(CXX),c++)
AR := $(call tool_or,$(AR),ar)
else
all install installcheck:
	@echo "PostgreSQL's development files were not found. Run 'make deps', or set PG_CONFIG." >&2
	@exit 1
endif

# The C++ runtime is a private copy, so that the operator new of src/base/memory.cpp serves all of
# this library and nothing else in the server.
$(BUILD)/xmlrox.so: $(CORE_OBJECTS) $(PG_OBJECTS) make/exports.map
	@echo "LINK $@"
	@$(LINK_CXX) -shared $(filter %.o,$^) -Wl,--version-script=make/exports.map \
		-static-libstdc++ -Wl,--exclude-libs,ALL -Wl,-Bsymbolic-functions $(CORE_LIBS) -o $@

# The library finds this program beside itself.
VALIDATOR = $(BUILD)/xmlrox_validator
$(VALIDATOR): $(call objects_of,$(VALIDATOR_SOURCES))
	@echo "LINK $@"
	@$(LINK_CXX) $^ -Wl,--as-needed $(CORE_LIBS) -o $@

.PHONY: install-validator uninstall-validator
all: $(VALIDATOR)
install: install-validator
uninstall: uninstall-validator
install-validator: $(VALIDATOR) installdirs
	$(INSTALL_PROGRAM) $< '$(DESTDIR)$(pkglibdir)/'
uninstall-validator:
	rm -f '$(DESTDIR)$(pkglibdir)/$(notdir $(VALIDATOR))'

# CREATE EXTENSION runs the released script and then the update, so an object has one source.
$(BUILD)/xmlrox--1.0.sql: sql/install/xmlrox--1.0.sql
$(BUILD)/xmlrox--1.0--1.1.sql: $(sort $(wildcard sql/install/1.1/*.sql))
$(DATA_built):
	@mkdir -p $(@D)
	@cat $^ /dev/null > $@

$(BUILD)/libxmlrox.a: $(CORE_OBJECTS)
	@$(RM) $@
	@$(AR) rcsT $@ $^

# A shared library links even with the headers of other versions, and would fail in the server.
$(BUILD)/check_libraries: make/check_libraries.cpp
	@mkdir -p $(@D)
	@$(CXX) $(LIBRARY_INCLUDES) $< $(CORE_LIBS) -o $@ && $@ || { $(RM) $@; \
		echo "The headers of $(PACKAGES) libstemmer are missing, or are not those of the" \
			"libraries that this PostgreSQL uses. Install them beside it, or set PKG_CONFIG_PATH." >&2; exit 1; }

$(PRECOMPILED).gch: src/base/std.hpp | $(BUILD)/check_libraries
	@mkdir -p $(@D)
	@cp $< $(PRECOMPILED)
	@$(CCACHE) $(CXX) $(CORE_FLAGS) -x c++-header -c $< -o $@

$(BUILD)/src/pg/%.o: EXTRA_FLAGS = $(PG_FLAGS)
$(BUILD)/test/%.o: EXTRA_FLAGS = -Itest
$(BUILD)/%.o: %.cpp $(PRECOMPILED).gch
	@mkdir -p $(@D)
	@echo "CXX $<"
	@$(COMPILE_CXX) $(EXTRA_FLAGS) -fpch-preprocess -include $(PRECOMPILED) -c $< -o $@

# GCC takes an included source file for a header, where file-local types would be a mistake.
$(BUILD)/%/unity.o: $(BUILD)/%/unity.cpp $(PRECOMPILED).gch
	@echo "CXX $*/"
	@$(COMPILE_CXX) $(EXTRA_FLAGS) -Wno-subobject-linkage -iquote . -fpch-preprocess \
		-include $(PRECOMPILED) -c $< -o $@

# Rewritten only when the folder gains or loses a file.
$(BUILD)/%/unity.cpp: FORCE
	@mkdir -p $(@D)
	@printf '#include "%s"\n' $(sort $(wildcard $*/*.cpp)) > $@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

# These targets work on a bare machine: they install what is missing, and then a second make, which
# sees it, does the work on every core.
MAKE_ON_ALL_CORES = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
.PHONY: FORCE deps demo test test-version lint bench fuzz deb

deps:
	@scripts/install-deps build test

demo test test-version lint bench fuzz deb:
	@scripts/install-deps build $@
	@$(MAKE) $(MAKE_ON_ALL_CORES) $(if $(filter test% lint,$@),--output-sync=target) run-$@

include make/test.mk $(filter-out make/test.mk,$(sort $(wildcard make/*.mk)))

.PHONY: run-test
run-test: $(TEST_SUITES)

-include $(shell find $(wildcard $(BUILD)) /dev/null -name '*.d')
