# Adds up what the test runners reported. A step that failed outside any test counts as one failure.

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

END {
  failed -= known
  if (known > 0) printf "Not counted: the %d cases of test/conformance/known_failures.txt.\n", known
  if (status != 0 && failed == 0) failed = 1
  printf "%d passed, %d failed\n", passed, failed
}
