# The test suites. Each runs against the uninstalled build, in a cluster of its own.
SCRATCH_SERVER = scripts/scratch-server -b $(BUILD)
# Debian's Python modules are for Debian's interpreter, which may not be the first on the PATH.
SYSTEM_PYTHON ?= /usr/bin/python3
PGXS_TESTS = $(dir $(PGXS))../test
.PHONY: unit sanitize sanitize-server ci-summary regress isolation tap xmark run-demo server server-stop psql

# What `make test` runs. Other files in this folder add to it.
TEST_SUITES += unit regress isolation tap xmark ci-summary

# `make unit FOLDER=storage` builds and runs the tests under test/unit/storage alone.
$(if $(word 2,$(FOLDER)),$(error FOLDER takes one folder))
UNIT_SOURCES := $(call sources_in,test/unit/$(FOLDER) test/support \
	$(if $(filter-out fuzz,$(FOLDER)),,test/fuzz))
UNIT_OBJECTS := $(call objects_of,$(UNIT_SOURCES))
UNIT_LIBS = $(CORE_LIBS) -lgtest -lgtest_main -pthread
GTEST_OPTIONS = --gtest_brief=1 $(if $(TESTS),--gtest_filter='$(TESTS)')

# Optimizing the tests would take far longer than running them.
TEST_OPT ?= -O0
$(UNIT_OBJECTS): EXTRA_FLAGS = -Itest $(TEST_OPT)

$(BUILD)/unit$(FOLDER): $(UNIT_OBJECTS) $(BUILD)/libxmlrox.a | $(VALIDATOR)
	@$(LINK_CXX) $^ $(UNIT_LIBS) -o $@

unit: $(BUILD)/unit$(FOLDER)
	$< $(GTEST_OPTIONS)

# The same test objects with an instrumented core, which is linked first so that its copies of
# inline functions are the ones kept.
SANITIZERS = -fsanitize=address,undefined -fno-sanitize-recover=all
# A block points to its account from a header that is poisoned, which the leak check must still read.
SANITIZER_OPTIONS = UBSAN_OPTIONS=print_stacktrace=1 LSAN_OPTIONS=use_poisoned=1
SANITIZED = $(BUILD)/sanitize

SANITIZED_BUILD = --no-print-directory BUILD=$(SANITIZED) \
	OPT='-O0 -D_GLIBCXX_ASSERTIONS $(SANITIZERS)'

$(SANITIZED)/libxmlrox.a: FORCE
	@$(MAKE) $(SANITIZED_BUILD) $@ $(SANITIZED)/$(notdir $(VALIDATOR))

$(SANITIZED)/tests$(FOLDER): $(SANITIZED)/libxmlrox.a $(UNIT_OBJECTS)
	@$(LINK_CXX) $(SANITIZERS) -Wl,--whole-archive $< -Wl,--no-whole-archive $(UNIT_OBJECTS) \
		$(UNIT_LIBS) -o $@

sanitize: $(SANITIZED)/tests$(FOLDER)
	$(SANITIZER_OPTIONS) $< $(GTEST_OPTIONS)

# An empty library that starts ASan before any other's constructor runs. Started from within one,
# by an allocation under the C library's lock on locales, it leaves the server hanging on that lock.
$(SANITIZED)/start_asan.so:
	@mkdir -p $(@D)
	@$(CXX) -shared -fsanitize=address -Wl,-z,initfirst -x c++ /dev/null -o $@

# The instrumented extension in an ordinary server, which must load the sanitizer first, and with
# it the library whose exceptions it intercepts. A backend frees nothing when it exits.
sanitize-server: $(SANITIZED)/start_asan.so $(SANITIZED)/libxmlrox.a
	@ASAN_OPTIONS=detect_leaks=0:abort_on_error=1:detect_stack_use_after_return=0 \
		UBSAN_OPTIONS=print_stacktrace=1:abort_on_error=1 \
		SERVER_PRELOAD='$(foreach name,asan stdc++,$(shell $(CXX) -print-file-name=lib$(name).so)) $<' \
		$(MAKE) $(SANITIZED_BUILD) $(or $(SUITES),regress isolation)

ci-summary:
	@test/ci/count-tests

# $(call run_pg_regress,program,input folder,tests) shows the differences when a test fails.
define run_pg_regress
@rm -rf $(BUILD)/$@ && mkdir -p $(BUILD)/$@
@$(SCRATCH_SERVER) run $(PGXS_TESTS)/$1 --bindir='$(bindir)' --inputdir=$2 \
	--outputdir=$(BUILD)/$@ $(REGRESS_OPTS) $3 \
	|| { head -n 200 $(BUILD)/$@/regression.diffs; exit 1; }
endef

ISOLATION_SPECS = $(sort $(basename $(notdir $(wildcard test/isolation/specs/*.spec))))
TAP_SCRIPTS = $(filter-out upgrade_server $(TAP_LEFT_OUT),$(sort $(basename $(notdir $(wildcard test/tap/*.pl)))))

# TESTS='a b' chooses tests by name.
regress: all
	@for name in $(REGRESS_LEFT_OUT); do echo "regress: skipped, because this server has no ICU: $$name"; done
	$(call run_pg_regress,regress/pg_regress,.,$(or $(TESTS),$(REGRESS)))

isolation: all
	$(call run_pg_regress,isolation/pg_isolation_regress,test/isolation,$(or $(TESTS),$(ISOLATION_SPECS)))

tap: all
	@$(SCRATCH_SERVER) tap $(addsuffix .pl,$(or $(TESTS),$(TAP_SCRIPTS)))

# Data from $(SHARED) is unpacked here when a target first needs it.
UNPACKED = build/shared
REAL_ARCHIVES = $(patsubst $(SHARED)/data/%.tar.xz,$(UNPACKED)/%/.unpacked, \
	$(wildcard $(SHARED)/data/real-*.tar.xz))

$(UNPACKED)/%.xml: $(SHARED)/data/%.xml.xz
	@mkdir -p $(@D)
	xz --decompress --stdout $< > $@

$(UNPACKED)/%/.unpacked: $(SHARED)/data/%.tar.xz
	@mkdir -p $(UNPACKED)
	tar -xf $< -C $(UNPACKED) --no-same-owner
	@touch $@

ifneq ($(wildcard $(SHARED)/data/xmark-0.1.xml.xz),)
xmark: all $(UNPACKED)/xmark-0.1.xml
	@$(SCRATCH_SERVER) run $(SYSTEM_PYTHON) test/xmark/check_answers.py $(UNPACKED)/xmark-0.1.xml \
		$(SHARED)/workloads
else
xmark:
	@echo "xmark: skipped, because there is no $(SHARED)/data/xmark-0.1.xml.xz"
endif

run-demo: all
	@$(SCRATCH_SERVER) run psql --no-psqlrc --quiet --echo-all --pset=pager=off \
		--set=ON_ERROR_STOP=1 --file=docs/demo/demo.sql

# A server that stays, for trying things out. `make server` again gives it the current build.
server: all
	@$(SCRATCH_SERVER) start

server-stop:
	@$(SCRATCH_SERVER) stop

psql: server
	@$(SCRATCH_SERVER) exec psql
