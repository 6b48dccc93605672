# Validation on the real documents and the W3C's XML Schema suite in $(SHARED), beside xmllint.
# `make test` takes every twentieth schema of that suite, and `make validation XSD_STEP=1` all.
VALIDATION_SETS ?= real-einvoice real-iso20022 real-jats xsd10
VALIDATION_DATA = $(patsubst $(SHARED)/data/%.tar.xz,$(UNPACKED)/%/.unpacked, \
	$(wildcard $(patsubst %,$(SHARED)/data/%.tar.xz,$(VALIDATION_SETS))))
XSD_STEP ?= 20
.PHONY: validation
TEST_SUITES += validation

ifneq ($(VALIDATION_DATA),)
validation: all $(VALIDATION_DATA)
	@$(SCRATCH_SERVER) run $(SYSTEM_PYTHON) test/validation/check_verdicts.py $(XSD_STEP) \
		$(dir $(VALIDATION_DATA))
else
validation:
	@echo "validation: skipped, because its data is not in $(SHARED)"
endif
