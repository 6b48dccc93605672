# The W3C's suites for XQuery (qt3), its Update Facility (xquts) and Full Text (xqftts), from
# $(SHARED) or from the folders that QT3, XQUTS and XQFTTS name. TESTS='fn-abs prod-' chooses the
# cases whose "set/case" starts with one of its words.
.PHONY: conformance conformance-qt3 conformance-xquts conformance-xqftts
TEST_SUITES += conformance
conformance: conformance-qt3 conformance-xquts conformance-xqftts

CONFORMANCE_OBJECTS := $(call objects_of,$(call sources_in,test/conformance test/support))
$(CONFORMANCE_OBJECTS): EXTRA_FLAGS = -Itest $(TEST_OPT)

$(BUILD)/qt3: $(CONFORMANCE_OBJECTS) $(BUILD)/libxmlrox.a
	@$(LINK_CXX) $^ $(CORE_LIBS) -lgtest -o $@

# $(call conformance_suite,name,variable[,script that writes its catalog])
define conformance_suite
ifeq ($$($2),)
ifneq ($$(wildcard $$(SHARED)/data/$1.tar.xz),)
$2 = $$(UNPACKED)/$1
conformance-$1: $$($2)/.unpacked
endif
endif

ifneq ($$($2),)
conformance-$1: $$(BUILD)/qt3
	@$(if $3,python3 $3 $$($2) $$(BUILD)/$1)
	@$$(BUILD)/qt3 $$(abspath $(if $3,$$(BUILD)/$1,$$($2))) \
		test/conformance/known_failures.txt $$(TESTS)
else
conformance-$1:
	@echo "conformance: skipped, because $2 is not set and there is no $$(SHARED)/data/$1.tar.xz"
endif
endef

$(eval $(call conformance_suite,qt3,QT3))
$(eval $(call conformance_suite,xquts,XQUTS))
$(eval $(call conformance_suite,xqftts,XQFTTS,test/conformance/xqftts_catalog.py))
