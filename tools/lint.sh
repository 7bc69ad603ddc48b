#!/usr/bin/env bash
# Style checks on all code, and type-level checks on the C++ source. Generated files are exempt.
set -euo pipefail

sources=$(find src -name '*.cpp' ! -name RcppExports.cpp | sort)
headers=$(find src -name '*.h')
includes=$(Rscript -e 'cat(paste("-isystem", c(R.home("include"),
  sapply(c("Rcpp", "RcppArmadillo"), function(p) system.file("include", package = p)))))')
flags="-std=c++17 -fopenmp -Isrc/core -DARMA_DONT_USE_OPENMP $includes"

echo "lintr"
Rscript tools/lint.R

echo "layers"
Rscript tools/layers.R

echo "clang-format"
clang-format --dry-run --Werror $sources $headers

echo "compiler warnings"
xargs -P "${JOBS:-2}" -I {} g++ $flags -O2 -Wall -Wextra -Werror -c {} -o /dev/null <<<"$sources"

echo "clang-tidy"
xargs -P "${JOBS:-2}" -I {} clang-tidy --quiet {} -- $flags -Wall -Wextra <<<"$sources" 2>&1 |
  sed '/warnings\? generated/d'
