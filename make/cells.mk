# Checks create_tables and as_jsonb on generated documents, and on each real corpus in $(SHARED).
CELLS_CORPORA ?= $(REAL_ARCHIVES)
.PHONY: cells
TEST_SUITES += cells

cells: all $(CELLS_CORPORA)
	@$(if $(REAL_ARCHIVES),,echo "cells: skipped, because there are no real corpora in $(SHARED)")
	@$(SCRATCH_SERVER) run $(SYSTEM_PYTHON) test/tables/check_cells.py $(dir $(CELLS_CORPORA))
