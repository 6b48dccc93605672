# The test suites. Each runs against the uninstalled build, in a cluster of its own.
SCRATCH_SERVER = scripts/scratch-server -b $(BUILD)
PGXS_TESTS = $(dir $(PGXS))../test
.PHONY: unit regress isolation tap server server-stop psql

# `make unit ROOM=storage` builds and runs the tests under test/unit/storage alone.
UNIT_SOURCES := $(call sources_in,test/unit/$(ROOM) test/support)
UNIT_OBJECTS := $(call objects_of,$(UNIT_SOURCES))
UNIT_LIBS = $(CORE_LIBS) -lgtest -lgtest_main -pthread

$(BUILD)/unit$(ROOM): $(UNIT_OBJECTS) $(BUILD)/libxmlrox.a
	@$(LINK_CXX) $^ $(UNIT_LIBS) -o $@

unit: $(BUILD)/unit$(ROOM)
	$< --gtest_brief=1 $(if $(TESTS),--gtest_filter='$(TESTS)')

# $(call run_pg_regress,program,input folder,tests) shows the differences when a test fails.
define run_pg_regress
@rm -rf $(BUILD)/$@ && mkdir -p $(BUILD)/$@
@$(SCRATCH_SERVER) run $(PGXS_TESTS)/$1 --bindir='$(bindir)' --inputdir=$2 \
	--outputdir=$(BUILD)/$@ $(REGRESS_OPTS) $3 \
	|| { head -n 200 $(BUILD)/$@/regression.diffs; exit 1; }
endef

ISOLATION_SPECS = $(sort $(basename $(notdir $(wildcard test/isolation/specs/*.spec))))
TAP_SCRIPTS = $(sort $(basename $(notdir $(wildcard test/tap/*.pl))))

# TESTS='a b' chooses tests by name.
regress: all
	$(call run_pg_regress,regress/pg_regress,.,$(or $(TESTS),$(REGRESS)))

isolation: all
	$(call run_pg_regress,isolation/pg_isolation_regress,test/isolation,$(or $(TESTS),$(ISOLATION_SPECS)))

tap: all
	@$(SCRATCH_SERVER) tap $(addsuffix .pl,$(or $(TESTS),$(TAP_SCRIPTS)))

# A server that stays, for trying things out. `make server` again gives it the current build.
server: all
	@$(SCRATCH_SERVER) start

server-stop:
	@$(SCRATCH_SERVER) stop

psql: server
	@$(SCRATCH_SERVER) exec psql
