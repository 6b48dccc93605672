# The benchmarks; see docs/internals/benchmark-method.md. ARGS=--help lists the options.
XMARK ?= $(if $(wildcard $(SHARED)/data/xmark-1.xml.xz),$(UNPACKED)/xmark-1.xml)
SHARED_BUFFERS ?= 2GB
SAXON_CLASSPATH = build/saxon/classpath
.PHONY: run-bench bench-quick

RUN_BENCHMARKS = $(SCRATCH_SERVER) -c fsync=on -c shared_buffers=$(SHARED_BUFFERS) run \
	$(SYSTEM_PYTHON) bench/run.py --build $(BUILD) --workloads $(SHARED)/workloads \
	--unpacked $(UNPACKED) --saxon $(SAXON_CLASSPATH) \
	$(if $(XMARK),--xmark $(XMARK)) $(if $(SUITES),--suites $(SUITES))

$(SAXON_CLASSPATH): scripts/install-saxon
	scripts/install-saxon $(@D)

$(BUILD)/bench/Driver.class: $(wildcard bench/drivers/*.java) $(SAXON_CLASSPATH)
	javac -Xlint:all,-path -Werror -cp "/usr/share/java/basex.jar:$$(cat $(SAXON_CLASSPATH))" \
		-d $(@D) $(filter %.java,$^)

$(BUILD)/bench/pugixml_driver: bench/drivers/pugixml_driver.cpp
	@mkdir -p $(@D)
	$(CXX) -std=c++20 -O2 -Wall -Wextra -Werror $< -lpugixml -lz -o $@

run-bench: all $(XMARK) $(REAL_ARCHIVES) $(BUILD)/bench/Driver.class $(BUILD)/bench/pugixml_driver
	@$(RUN_BENCHMARKS) $(ARGS)

# xmlrox alone, for tuning: the default settings beside each of COMPARE.
COMPARE ?= $(if $(filter xmark,$(SUITES)),xmlrox.optimizer=as_written)
bench-quick: SUITES = xmark
bench-quick: all $(XMARK) $(REAL_ARCHIVES)
	@$(RUN_BENCHMARKS) --compare $(COMPARE) $(ARGS)
