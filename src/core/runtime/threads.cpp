#include "runtime/threads.h"

#include <algorithm>
#include <exception>

#ifdef _OPENMP
#include <omp.h>

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <string>
#ifndef _WIN32
#include <unistd.h>
#endif
#endif

namespace mrf2d {
namespace {

int requested = 0;

#ifdef _OPENMP
// A forked child inherits libgomp's pool without its threads, and would wait for them forever.
// Any package may have started that pool, before this one was loaded.
#ifdef _WIN32
bool forked() { return false; }
#else
// Linux flags a process that has forked and not run a new program since: see proc(5).
bool flagged_as_fork() {
  constexpr unsigned long forked_without_exec = 0x40;
  std::string status;
  std::getline(std::ifstream("/proc/self/stat"), status, '\0');
  std::istringstream fields(status.substr(status.rfind(')') + 1));  // the name may hold anything
  std::string skipped;
  for (int field = 3; field < 9; ++field) fields >> skipped;
  unsigned long flags = 0;
  fields >> flags;
  return (flags & forked_without_exec) != 0;
}

const pid_t loading_process = getpid();

bool forked() {
  static const bool loaded_in_fork = flagged_as_fork();
  return loaded_in_fork || getpid() != loading_process;
}
#endif

int default_threads() {
  constexpr long allowed_by_cran = 2;
  // OpenMP read the variable when R started, so it has missed any later Sys.setenv().
  const char* variable = std::getenv("OMP_NUM_THREADS");
  const long asked = variable == nullptr ? 0 : std::strtol(variable, nullptr, 10);
  return int(std::min<long>({allowed_by_cran, omp_get_max_threads(), asked > 0 ? asked : 2}));
}
#endif

}  // namespace

int thread_count() {
#ifdef _OPENMP
  if (forked()) return 1;
  static const int available = std::min(omp_get_num_procs(), omp_get_thread_limit());
  return std::min(requested > 0 ? requested : default_threads(), available);
#else
  return 1;
#endif
}

int requested_threads() { return requested; }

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
