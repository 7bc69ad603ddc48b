#include "runtime/threads.h"

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <string>

#ifndef _WIN32
#include <unistd.h>
#endif
#ifdef __linux__
#include <sched.h>
#endif

#include "runtime/pool.h"

namespace mrf2d {
namespace {

constexpr int allowed_by_cran = 2;
constexpr double worth_waking_threads = 2e4;  // nanoseconds

int requested = 0;
Pool* pool = nullptr;  // never destroyed in a fork, which has its handles and not its threads

// Forks already fill the processors, and may have inherited a locked pool.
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

// No worker may outlive its code. Windows cannot join threads this late, so there R must ask.
[[gnu::destructor]] void stop_at_unload() { stop_threads(); }
#endif

int count_processors() {
#ifdef __linux__
  cpu_set_t allowed{};
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1, int(std::thread::hardware_concurrency()));
}

// Clusters and other packages say how many threads a process may use in OpenMP's variables.
int limit_in(const char* variable) {
  const char* text = std::getenv(variable);
  const long limit = text == nullptr ? 0 : std::strtol(text, nullptr, 10);
  return limit > 0 && limit < INT_MAX ? int(limit) : INT_MAX;
}

}  // namespace

int thread_count() {
  if (forked()) return 1;
  static const int processors = count_processors();
  const int wanted =
      requested > 0 ? requested : std::min(allowed_by_cran, limit_in("OMP_NUM_THREADS"));
  return std::min({wanted, processors, limit_in("OMP_THREAD_LIMIT")});
}

int requested_threads() { return requested; }

void request_threads(const int n) { requested = n; }

void run_jobs(const std::ptrdiff_t first, const std::ptrdiff_t last, const double cost,
              const std::function<void(std::ptrdiff_t)>& job) {
  const bool large = last - first > 1 && cost * double(last - first) > worth_waking_threads;
  const int threads = large ? thread_count() : 1;
  if (threads == 1) {
    for (std::ptrdiff_t i = first; i < last; ++i) job(i);
    return;
  }
  if (pool == nullptr) pool = new Pool;
  pool->run(first, last, threads, job);
}

void stop_threads() {
  if (pool != nullptr && !forked()) delete pool;
  pool = nullptr;
}

}  // namespace mrf2d
