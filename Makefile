PG_CONFIG ?= pg_config
BUILD ?= build/release
OPT ?= -O2

CORE_SOURCES := $(sort $(shell find src -name '*.cpp' -not -path 'src/pg/*'))
PG_SOURCES := $(sort $(shell find src -name '*.cpp' -path 'src/pg/*'))
CORE_OBJECTS := $(CORE_SOURCES:%.cpp=$(BUILD)/%.o)
PG_OBJECTS := $(PG_SOURCES:%.cpp=$(BUILD)/%.o)

PACKAGES := libxml-2.0 zlib libxxhash libpcre2-8 icu-uc icu-i18n
CORE_LIBS := $(shell pkg-config --libs $(PACKAGES))
CORE_FLAGS := -std=c++20 $(OPT) -Wall -Wextra -Werror -fPIC -fno-semantic-interposition \
	-fvisibility-inlines-hidden -Isrc $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES)))
PG_FLAGS = -fno-strict-aliasing -fwrapv -D_GNU_SOURCE -DXMLROX_PG_ROOM -isystem $(includedir_server)
PRECOMPILED := $(BUILD)/pch/std.hpp
COMPILE_CXX = $(CCACHE) $(CXX) $(CORE_FLAGS) -MMD -MP

MODULE_big = xmlrox
OBJS = $(CORE_OBJECTS) $(PG_OBJECTS)
EXTENSION = xmlrox
DATA_built = $(BUILD)/xmlrox--1.0.sql
SHLIB_LINK = $(CORE_LIBS) -lstdc++
REGRESS = $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=xmlrox --encoding=UTF8 --no-locale
EXTRA_CLEAN = build

# The JIT gains nothing from inlining this code, and its bitcode would double the build.
override with_llvm = no
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

$(BUILD)/xmlrox--1.0.sql: $(sort $(wildcard sql/install/*.sql))
	@mkdir -p $(@D)
	cat $^ /dev/null > $@

$(PRECOMPILED).gch: src/base/std.hpp
	@mkdir -p $(@D)
	cp $< $(PRECOMPILED)
	$(CCACHE) $(CXX) $(CORE_FLAGS) -x c++-header -c $< -o $@

$(PG_OBJECTS): EXTRA_FLAGS = $(PG_FLAGS)
$(BUILD)/test/%.o: EXTRA_FLAGS = -Itest
$(BUILD)/%.o: %.cpp $(PRECOMPILED).gch
	@mkdir -p $(@D)
	@echo "CXX $<"
	@$(COMPILE_CXX) $(EXTRA_FLAGS) -fpch-preprocess -include $(PRECOMPILED) -c $< -o $@

$(BUILD)/libxmlrox.a: $(CORE_OBJECTS)
	@$(RM) $@
	@$(AR) rcsT $@ $^

# `make unit ROOM=storage` builds and runs the tests under test/unit/storage alone.
UNIT_SOURCES := $(sort $(shell find $(wildcard test/unit/$(ROOM) test/support) /dev/null -name '*.cpp'))
UNIT_OBJECTS := $(UNIT_SOURCES:%.cpp=$(BUILD)/%.o)

$(BUILD)/unit$(ROOM): $(UNIT_OBJECTS) $(BUILD)/libxmlrox.a
	@$(CXX) $(OPT) $^ $(CORE_LIBS) -lgtest -lgtest_main -pthread -o $@

.PHONY: unit
unit: $(BUILD)/unit$(ROOM)
	$< --gtest_brief=1

-include $(OBJS:.o=.d) $(UNIT_OBJECTS:.o=.d)
