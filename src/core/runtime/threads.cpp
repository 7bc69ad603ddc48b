#include "runtime/threads.h"

#include <algorithm>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#ifndef _WIN32
#include <unistd.h>
#endif
#endif

namespace mrf2d {
namespace {

int requested = 2;  // the most that CRAN allows by default

#if defined(_OPENMP) && !defined(_WIN32)
// A forked child inherits libgomp's pool without its threads, and would wait for them forever.
const pid_t loading_process = getpid();
bool forked() { return getpid() != loading_process; }
#elif defined(_OPENMP)
bool forked() { return false; }
#endif

}  // namespace

int thread_count() {
#ifdef _OPENMP
  if (forked()) return 1;
  static const int available = std::min(omp_get_num_procs(), omp_get_thread_limit());
  return std::min(requested, available);
#else
  return std::min(requested, 1);
#endif
}

void request_threads(const int n) { requested = n; }

void run_jobs(const std::ptrdiff_t first, const std::ptrdiff_t last,
              [[maybe_unused]] const double cost, const std::function<void(std::ptrdiff_t)>& job) {
#ifdef _OPENMP
  constexpr double worth_waking_threads = 2e4;
  const bool large = last - first > 1 && cost * double(last - first) > worth_waking_threads;
  const int threads = large ? thread_count() : 1;
  if (threads > 1) {
    std::exception_ptr failure;  // an exception must not leave a parallel region
    // Guided shares let a thread that is held up leave its work to the other.
#pragma omp parallel for num_threads(threads) schedule(guided)
    for (std::ptrdiff_t i = first; i < last; ++i) {
      try {
        job(i);
      } catch (...) {
#pragma omp critical(mrf2d_failure)
        failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
    return;
  }
#endif
  for (std::ptrdiff_t i = first; i < last; ++i) job(i);
}

}  // namespace mrf2d
