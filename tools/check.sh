#!/usr/bin/env bash
# R CMD check --as-cran on the built tarball. Any error, warning or note fails it.
set -euo pipefail

root=$PWD
rm -rf _build/check
mkdir -p _build/check
cd _build/check
R CMD build "$root"

# These two checks need the network. CRAN, too, measures the library without its debug symbols.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
export _R_SHLIB_STRIP_=true R_STRIP_SHARED_LIB="strip -S"
manual=$(command -v pdflatex >/dev/null || echo --no-manual)
R CMD check --as-cran $manual mrf2d_*.tar.gz
grep -qx 'Status: OK' mrf2d.Rcheck/00check.log

bytes=$(wc -c <mrf2d_*.tar.gz)
echo "The tarball has $bytes bytes."
test "$bytes" -lt 5000000
