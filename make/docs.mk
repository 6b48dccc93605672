# Runs the SQL examples in the README and the docs. TESTS chooses pages by path.
.PHONY: docs
TEST_SUITES += docs

docs: all
	@$(SCRATCH_SERVER) run $(SYSTEM_PYTHON) test/docs/run_examples.py \
		$(or $(TESTS),$(wildcard README.md docs/*.md docs/*/*.md))
