# The W3C's QT3 suite: `make conformance QT3=<folder> [TESTS='fn-abs prod-']`. Without QT3 it is
# taken from $(SHARED). TESTS chooses the cases whose "set/case" starts with one of its words.
.PHONY: conformance
TEST_SUITES += conformance

CONFORMANCE_OBJECTS := $(call objects_of,$(call sources_in,test/conformance test/support))
$(CONFORMANCE_OBJECTS): EXTRA_FLAGS = -Itest $(TEST_OPT)

$(BUILD)/qt3: $(CONFORMANCE_OBJECTS) $(BUILD)/libxmlrox.a
	@$(LINK_CXX) $^ $(CORE_LIBS) -lgtest -o $@

ifeq ($(QT3),)
ifneq ($(wildcard $(SHARED)/data/qt3.tar.xz),)
QT3 = $(UNPACKED)/qt3
conformance: $(QT3)/.unpacked
endif
endif

ifneq ($(QT3),)
conformance: $(BUILD)/qt3
	@$(BUILD)/qt3 $(abspath $(QT3)) test/conformance/known_failures.txt $(TESTS)
else
conformance:
	@echo "conformance: skipped, because QT3 is not set and there is no $(SHARED)/data/qt3.tar.xz"
endif
