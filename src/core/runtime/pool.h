// Workers that sleep while there is nothing to do. The caller never waits for one to arrive: it
// takes every job itself if they are late, or could not be made.
#ifndef MRF2D_CORE_POOL_H
#define MRF2D_CORE_POOL_H

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace mrf2d {

class Pool {
 public:
  Pool() = default;
  Pool(const Pool&) = delete;
  Pool(Pool&&) = delete;
  Pool& operator=(const Pool&) = delete;
  Pool& operator=(Pool&&) = delete;
  ~Pool();

  // Runs job(first), ..., job(last - 1) on up to `threads` threads, and passes on an exception.
  void run(std::ptrdiff_t first, std::ptrdiff_t last, int threads,
           const std::function<void(std::ptrdiff_t)>& job);

 private:
  class Jobs;

  void grow_to(int n_workers);
  void serve();

  std::vector<std::thread> workers_;
  std::mutex mutex_;  // held for every change to what follows
  std::condition_variable offered_;
  std::condition_variable finished_;
  Jobs* jobs_ = nullptr;
  int places_ = 0;  // for workers to join `jobs_`
  bool stopping_ = false;
  std::atomic<std::uint64_t> n_offers_{0};
  std::atomic<int> n_working_{0};
};

}  // namespace mrf2d

#endif
