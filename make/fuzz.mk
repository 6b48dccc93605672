# libFuzzer under ASan and UBSan: `make fuzz [TESTS='query blocks'] [FUZZ_SECONDS=60]`. The inputs
# that reach new code are kept in build/fuzz/corpus, so each run goes on from the last.
FUZZ_TARGETS = query blocks node document reader packed
FUZZ_SECONDS ?= 60
FUZZ_OPT ?= -O1
FUZZ = build/fuzz
.PHONY: run-fuzz

# The TESTS of `make unit` may hold a colon.
run-fuzz: $(addprefix fuzz-,$(or $(subst :, ,$(TESTS)),$(FUZZ_TARGETS)))

# Made by the make that the next rule starts, in which BUILD is $(FUZZ).
$(BUILD)/fuzzer: $(call objects_of,$(call sources_in,test/fuzz test/support)) $(CORE_OBJECTS)
	@$(LINK_CXX) -fsanitize=fuzzer $^ $(CORE_LIBS) -lgtest -o $@

.PHONY: fuzzer
fuzzer:
	@$(MAKE) --no-print-directory BUILD=$(FUZZ) CXX='clang++ -Wno-unknown-warning-option' \
		OPT='$(FUZZ_OPT) -gline-tables-only -D_GLIBCXX_ASSERTIONS $(SANITIZERS) -fsanitize=fuzzer-no-link' \
		TEST_OPT= $(FUZZ)/fuzzer

# The parser's tokens and the names of the functions and types.
$(FUZZ)/query.dict: FORCE
	@mkdir -p $(@D)
	@{ grep -hoP '"[!#-\[\]-~]{1,24}"' src/syntax/parse_*.cpp src/xdm/atomic_type.cpp; \
		grep -rhoP '\{"(fn:\K|\K(map|array|math):)[\w-]+\(' src/eval/functions | sed 's/.*/"&"/'; \
	} | sort -u > $@

fuzz-query: $(FUZZ)/query.dict
fuzz-query: FUZZ_OPTIONS = -dict=$(FUZZ)/query.dict
fuzz-%: fuzzer
	@mkdir -p $(FUZZ)/corpus/$*
	XMLROX_FUZZ_TARGET=$* XMLROX_FUZZ_SEEDS=$(FUZZ)/corpus/$* $(SANITIZER_OPTIONS) \
		$(FUZZ)/fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=1024 -timeout=30 -verbosity=0 -print_funcs=0 \
		-print_final_stats=1 -artifact_prefix=$(FUZZ)/$*- $(FUZZ_OPTIONS) $(FUZZ)/corpus/$*
