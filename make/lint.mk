# The linters. `make tidy FOLDER=src/join` runs clang-tidy on the files of one folder.
.PHONY: run-lint format format-check tidy layers shellcheck python-lint
run-lint: format-check layers shellcheck python-lint tidy

CXX_FILES = $(shell find $(wildcard src test bench) -name '*.[ch]pp')
PYTHON_FILES = $(shell find $(wildcard bench scripts test) -name '*.py')
SHELL_FILES = $(shell grep -rlE '^\#!/bin/(ba)?sh' $(wildcard .ci scripts test bench))

format:
	@clang-format -i $(CXX_FILES)

format-check:
	@clang-format --dry-run --Werror $(CXX_FILES)

layers:
	scripts/check-layers

shellcheck:
	shellcheck $(SHELL_FILES)

python-lint:
	@$(SYSTEM_PYTHON) -m flake8 $(PYTHON_FILES)
	@$(SYSTEM_PYTHON) -m mypy --cache-dir=build/mypy $(filter-out test/%,$(PYTHON_FILES))

# Most of clang-tidy's time goes into the standard headers, so it too reads a folder at a time.
# A program's folder may hold several main functions, and is read file by file.
TIDY_PROGRAMS = $(call sources_in,bench/drivers)
TIDY_FOLDERS = $(call folders_of,$(filter-out $(TIDY_PROGRAMS),$(call sources_in,src test bench)))
TIDY_FLAGS = -std=c++20 -Wall -Wextra -Isrc -Itest -iquote . -include src/base/std.hpp \
	$(LIBRARY_INCLUDES) $(if $(filter src/pg%,$*),$(PG_FLAGS))

tidy: $(addprefix tidy/,$(or $(FOLDER),$(TIDY_FOLDERS) $(TIDY_PROGRAMS)))

# A test may waste a copy to be easier to read.
define run_clang_tidy
@echo "TIDY $(@:tidy/%=%)"
@clang-tidy --quiet --config-file=.clang-tidy $(if $(filter test/%,$*),'--checks=-performance-*') \
	$< -- $(TIDY_FLAGS) -fno-caret-diagnostics
endef

tidy/%.cpp: %.cpp FORCE
	$(run_clang_tidy)

tidy/%: $(BUILD)/%/unity.cpp FORCE
	$(run_clang_tidy)
