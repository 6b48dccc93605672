# Outside data that unit tests read. A test whose data is absent reports that it is skipped.
ifneq ($(wildcard $(SHARED)/data/xmlconf.tar.xz),)
unit sanitize: | $(UNPACKED)/xmlconf/.unpacked
unit sanitize: export XMLROX_XMLCONF = $(UNPACKED)/xmlconf
endif

ifneq ($(wildcard $(SHARED)/cases/reports.jsonl),)
unit sanitize: export XMLROX_REPORTS = $(SHARED)/cases/reports.jsonl
endif
