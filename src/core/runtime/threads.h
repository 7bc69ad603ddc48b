// All thread policy.
#ifndef MRF2D_CORE_THREADS_H
#define MRF2D_CORE_THREADS_H

#include <cstddef>
#include <functional>

namespace mrf2d {

// The number of threads that a large job would use now.
int thread_count();

// The most that the user has asked for, or 0 for the default.
int requested_threads();
void request_threads(int n);

// Runs job(first), ..., job(last - 1), which take about `cost` nanoseconds each.
void run_jobs(std::ptrdiff_t first, std::ptrdiff_t last, double cost,
              const std::function<void(std::ptrdiff_t)>& job);

// Ends the workers. A later job makes them anew.
void stop_threads();

}  // namespace mrf2d

#endif
