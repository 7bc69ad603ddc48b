#include "runtime/pool.h"

#include <algorithm>
#include <chrono>
#include <exception>

namespace mrf2d {
namespace {

// A sweep's colours follow one another faster than a thread wakes. Longer bridges wider gaps, and
// takes more from other programs.
constexpr std::chrono::microseconds stay_awake{100};

// Waits until `ready()`: for a moment by calling `idle()`, and then asleep.
template <class Ready>
void await(std::mutex& mutex, std::condition_variable& signal, void (*idle)(), const Ready ready) {
  const auto until = std::chrono::steady_clock::now() + stay_awake;
  while (!ready()) {
    if (std::chrono::steady_clock::now() < until) {
      idle();
    } else {
      std::unique_lock<std::mutex> lock(mutex);
      signal.wait(lock, ready);
    }
  }
}

// A worker gives way to any other thread. If the caller did, all would wait for its next turn.
void give_way() { std::this_thread::yield(); }
void keep_turn() {}

}  // namespace

class Pool::Jobs {
 public:
  Jobs(const std::ptrdiff_t first, const std::ptrdiff_t last, const int threads,
       const std::function<void(std::ptrdiff_t)>& job)
      : next_(first), last_(last), n_shares_(std::ptrdiff_t{2} * threads), job_(job) {}

  // Shares shrink as the jobs run out, so a thread that is held up leaves its work to the others.
  void take_all() noexcept {
    try {
      for (std::ptrdiff_t begin = next_; begin < last_; begin = next_) {
        const std::ptrdiff_t end = begin + std::max<std::ptrdiff_t>(1, (last_ - begin) / n_shares_);
        if (!next_.compare_exchange_weak(begin, end)) continue;
        for (std::ptrdiff_t i = begin; i < end; ++i) job_(i);
      }
    } catch (...) {
      next_ = last_;
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::atomic<std::ptrdiff_t> next_;
  std::ptrdiff_t last_;
  std::ptrdiff_t n_shares_;
  const std::function<void(std::ptrdiff_t)>& job_;
  std::atomic<bool> failed_{false};
  std::exception_ptr failure_;
};

Pool::~Pool() {
  {
    const std::lock_guard<std::mutex> lock(mutex_);
    stopping_ = true;
    ++n_offers_;
  }
  offered_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void Pool::run(const std::ptrdiff_t first, const std::ptrdiff_t last, const int threads,
               const std::function<void(std::ptrdiff_t)>& job) {
  grow_to(threads - 1);
  Jobs jobs(first, last, threads, job);
  {
    const std::lock_guard<std::mutex> lock(mutex_);
    jobs_ = &jobs;
    places_ = threads - 1;
    ++n_offers_;
  }
  offered_.notify_all();
  jobs.take_all();
  {
    const std::lock_guard<std::mutex> lock(mutex_);
    jobs_ = nullptr;
    places_ = 0;
  }
  await(mutex_, finished_, keep_turn, [&] { return n_working_ == 0; });
  jobs.rethrow();
}

void Pool::grow_to(const int n_workers) {
  try {
    while (int(workers_.size()) < n_workers) workers_.emplace_back([this] { serve(); });
  } catch (const std::exception&) {
    return;  // under a cap on memory or threads, those that exist do the work
  }
}

void Pool::serve() {
  std::uint64_t seen = 0;
  while (true) {
    await(mutex_, offered_, give_way, [&] { return n_offers_ != seen; });
    std::unique_lock<std::mutex> lock(mutex_);
    seen = n_offers_;
    if (stopping_) return;
    if (places_ == 0) continue;
    --places_;
    ++n_working_;
    Jobs& jobs = *jobs_;
    lock.unlock();
    jobs.take_all();
    lock.lock();
    if (--n_working_ == 0) finished_.notify_one();
  }
}

}  // namespace mrf2d
