#!/usr/bin/env bash
# The tests under AddressSanitizer and UBSan, with GCC on Linux. The first finding stops them.
set -euo pipefail

library=$PWD/_build/sanitize
mkdir -p "$library"
cat >"$library/Makevars" <<'FLAGS'
CXX17 = g++ -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
CXX17FLAGS = -g1 -O1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS
FLAGS
R_MAKEVARS_USER=$library/Makevars R CMD INSTALL --preclean --clean --no-test-load -l "$library" .

# R itself is not instrumented, so the runtime must be loaded first; and R frees little at exit.
export LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)"
# Some tests ask for more memory than there is, and need the refusal.
export ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1
MRF2D_INSTRUMENTED=true R_LIBS=$library:$R_LIBS Rscript tools/test.R
