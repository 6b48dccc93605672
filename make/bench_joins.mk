# `make bench-joins` runs the suites on join modes and holistic joins, which need no peers.
.PHONY: bench-joins
JOIN_DRIVER_OBJECTS := $(call objects_of,$(call sources_in,bench/adaptive))

$(BUILD)/bench/join_driver: $(JOIN_DRIVER_OBJECTS) $(BUILD)/libxmlrox.a
	@$(LINK_CXX) $^ $(CORE_LIBS) -o $@

run-bench: $(BUILD)/bench/join_driver

bench-joins: SUITES = modes holistic
bench-joins: all $(XMARK) $(BUILD)/bench/join_driver
	@$(RUN_BENCHMARKS) $(ARGS)
