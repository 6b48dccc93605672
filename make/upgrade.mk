# The promises to release 1.0. `make test` has test/tap/upgrade.pl start from that release's dump;
# `make upgrade-from-release` builds the release, and has it write the databases itself.
.PHONY: frozen upgrade-from-release
TEST_SUITES += frozen
RELEASE_COMMIT = 9328a6b
RELEASE_SOURCES = $(BUILD)/release-1.0

frozen:
	@sha256sum --check sql/install/released.sha256

$(BUILD)/xmlrox-1.0.so:
	@rm -rf $(RELEASE_SOURCES) && mkdir -p $(RELEASE_SOURCES)
	git archive $(RELEASE_COMMIT) | tar -x -C $(RELEASE_SOURCES)
	@$(MAKE) --no-print-directory --silent -C $(RELEASE_SOURCES) BUILD=build OPT=-O0 WERROR= all
	@cmp $(RELEASE_SOURCES)/build/xmlrox--1.0.sql sql/install/xmlrox--1.0.sql
	@mv $(RELEASE_SOURCES)/build/xmlrox.so $@ && rm -rf $(RELEASE_SOURCES)

upgrade-from-release: all $(BUILD)/xmlrox-1.0.so
	@$(SCRATCH_SERVER) tap upgrade.pl
