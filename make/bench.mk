# The benchmarks; see docs/internals/benchmark-method.md. ARGS=--help lists the options.
XMARK ?= $(if $(wildcard $(SHARED)/data/xmark-1.xml.xz),$(UNPACKED)/xmark-1.xml)
SHARED_BUFFERS ?= 2GB
PEER_JARS = /usr/share/java/basex.jar:/usr/share/java/Saxon-HE.jar
.PHONY: run-bench bench-quick

RUN_BENCHMARKS = $(SCRATCH_SERVER) -c fsync=on -c shared_buffers=$(SHARED_BUFFERS) run \
	$(SYSTEM_PYTHON) bench/run.py --build $(BUILD) --workloads $(SHARED)/workloads \
	$(if $(XMARK),--xmark $(XMARK)) $(if $(SUITES),--suites $(SUITES))

$(BUILD)/bench/Driver.class: $(wildcard bench/drivers/*.java)
	javac -Xlint:all,-path -Werror -cp $(PEER_JARS) -d $(@D) $^

$(BUILD)/bench/pugixml_driver: bench/drivers/pugixml_driver.cpp
	@mkdir -p $(@D)
	$(CXX) -std=c++20 -O2 -Wall -Wextra -Werror $< -lpugixml -lz -o $@

run-bench: all $(XMARK) $(BUILD)/bench/Driver.class $(BUILD)/bench/pugixml_driver
	@$(RUN_BENCHMARKS) $(ARGS)

# xmlrox alone, for tuning: the default settings beside each of COMPARE.
COMPARE ?= xmlrox.optimizer=as_written
bench-quick: SUITES = xmark
bench-quick: all $(XMARK)
	@$(RUN_BENCHMARKS) --compare $(COMPARE) $(ARGS)
