// Threads and the instruction set.
#include <Rcpp/Lightest>

#include "kernels/simd.h"
#include "runtime/threads.h"

// [[Rcpp::export(rng = false)]]
int cpp_thread_count() { return mrf2d::thread_count(); }

// [[Rcpp::export(rng = false)]]
int cpp_requested_threads() { return mrf2d::requested_threads(); }

// [[Rcpp::export(rng = false)]]
void cpp_request_threads(const int n) { mrf2d::request_threads(n); }

// [[Rcpp::export(rng = false)]]
void cpp_stop_threads() { mrf2d::stop_threads(); }

// Uses the best set up to `most` (0 baseline, 1 AVX2, 2 AVX-512), and gives its register's bytes.
// [[Rcpp::export(rng = false)]]
int cpp_use_instruction_set(const int most) {
  mrf2d::use_instruction_set(static_cast<mrf2d::InstructionSet>(most));
  return mrf2d::kernels().vector_bytes;
}
