# The long tests of storage.
SOAK_SECONDS ?= 60
SOAK_KILLS ?= 200
SCALE_XMARK ?= $(UNPACKED)/xmark-1.xml
.PHONY: soak scale

# For that many seconds at each of three isolation levels.
soak: all
	@SOAK_SECONDS=$(SOAK_SECONDS) SOAK_KILLS=$(SOAK_KILLS) $(SCRATCH_SERVER) tap store_soak.pl

scale: all $(SCALE_XMARK)
	@$(SCRATCH_SERVER) run test/scale/load-ten-times $(SCALE_XMARK)
	@FULL_SIZE=1 PG_TEST_TIMEOUT_DEFAULT=1800 $(SCRATCH_SERVER) tap store_limits.pl
