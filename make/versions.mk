# `make test-version PG=17 [SUITES='regress tap']` builds in build/pg17, for that PostgreSQL and the
# current libxml2, ICU and PCRE2 of conda-forge, and runs the suites of `make test`.
.PHONY: install-version run-test-version upgrade-server clean-versions
VERSION_BUILD = build/pg$(PG)

# conda-forge ships neither PL/Proxy nor the Perl modules of the TAP tests. The system's modules
# serve other versions than their own.
VERSION_OPTIONS = --no-print-directory BUILD=$(VERSION_BUILD) UNPACKED=$(VERSION_BUILD)/shared \
	PG_CONFIG="$$(readlink $(VERSION_BUILD)/postgresql)/bin/pg_config" \
	PERL_TEST_MODULES=$(PGXS_TESTS)/perl TAP_LEFT_OUT=scale_out_plproxy CELLS_CORPORA= \
	VALIDATION_SETS=real-einvoice

# The installation is private, and before version 18 its server finds only what is installed.
install-version:
	$(if $(PG),,$(error Name a major version of PostgreSQL, as in PG=18))
	@scripts/conda-postgresql install $(VERSION_BUILD) $(PG)
	@$(MAKE) $(VERSION_OPTIONS) --silent install

run-test-version: install-version
	@echo "Not run on PostgreSQL $(PG): test/tap/scale_out_plproxy.pl, which needs PL/Proxy."
	@$(MAKE) $(VERSION_OPTIONS) $(or $(SUITES),run-test)

# pg_upgrade from the PostgreSQL of PG_CONFIG to that of PG, which is 18 or later.
upgrade-server: all install-version
	@NEW_SERVER=$$(readlink $(VERSION_BUILD)/postgresql) $(SCRATCH_SERVER) tap upgrade_server.pl

clean: clean-versions
clean-versions:
	@for link in $(wildcard build/pg*/postgresql); do \
		scripts/conda-postgresql remove "$$(dirname $$link)"; done
