# Adds up what the test runners reported. A step that failed outside any test counts as one failure,
# and so does each report of a skip if `forbids_skips` is set. Exits with 1 if anything failed.

# GoogleTest
/^\[  PASSED  \] [0-9]+ test/ { passed += $4 }
/^\[  FAILED  \] .* \([0-9]+ ms\)$/ { failed++ }

# pg_regress, before and from PostgreSQL 16
/^test .* \.\.\. ok / || /^ok [0-9]+ +[-+] / { passed++ }
/^test .* \.\.\. FAILED/ || /^not ok [0-9]+ +[-+] / { failed++ }

# prove
/^Files=[0-9]+, Tests=[0-9]+/ { split($2, count, /[=,]/); passed += count[2] }
/\(Wstat: .* Failed: [0-9]+\)$/ { passed -= $NF; failed += $NF }

# The project's own runners
/^[a-z0-9]+: [0-9]+ passed, [0-9]+ failed/ { passed += $2; failed += $4 }

# The conformance cases on the list of known failures are expected to fail.
/^conformance: .* failed \([0-9]+ known\)/ { known += substr($6, 2) }

# A skip, as GoogleTest, a make target, and prove for a file or for a test report it
/^\[  SKIPPED \] [0-9]+ test/ || /^[a-z0-9-]+: skipped, because / || /\.pl \.+ skipped: / ||
/^ok [0-9]+ .*# (skip|SKIP)/ { skips[++skipped] = $0 }

END {
  failed -= known
  for (i = 1; i <= skipped; i++) print (forbids_skips ? "Counted as failed: " : "Skipped: ") skips[i]
  if (known > 0) printf "Not counted: the %d cases of test/conformance/known_failures.txt.\n", known
  if (status != 0 && failed == 0) failed = 1
  if (forbids_skips) failed += skipped
  printf "%d passed, %d failed\n", passed, failed
  exit (failed > 0)
}
