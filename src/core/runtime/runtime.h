// Long work: cut into fixed pieces, shared among threads, and interrupted between pieces.
// Costs are rough nanoseconds. They depend on the input alone, so the pieces, and with them
// the order of every sum, are the same for any number of threads.
#ifndef MRF2D_CORE_RUNTIME_H
#define MRF2D_CORE_RUNTIME_H

#include <algorithm>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

namespace mrf2d {

using Index = std::ptrdiff_t;

// The items 0..total-1 in pieces of `size`.
struct Pieces {
  Pieces(Index total, double item_cost, Index least = 64);

  Index count() const { return (total + size - 1) / size; }
  double cost() const { return item_cost * double(size); }

  Index total;
  double item_cost;
  Index size;
};

class Runtime {
 public:
  // `listener` hears the finished fraction every so often, on the main thread. It may throw.
  explicit Runtime(std::function<void(double)> listener) : listener_(std::move(listener)) {}

  void expect_steps(const double steps) { expected_ = steps; }
  void finish_step() { ++finished_; }

  // The cost so far. Unlike a clock, it gives every machine the same limits.
  double spent() const { return spent_; }

  void spend(const double cost) {
    spent_ += cost;
    unreported_ += cost;
    if (unreported_ > report_every) report();
  }

  // Calls body(begin, end) on the items 0..total-1 in turn, at most `stretch` at a time.
  static constexpr Index stretch = 1024;
  template <class Body>
  void for_stretches(const Index total, const double item_cost, Body body) {
    for (Index begin = 0; begin < total; begin += stretch) {
      const Index end = std::min(total, begin + stretch);
      body(begin, end);
      spend(item_cost * double(end - begin));
    }
  }

  void for_jobs(Index count, double cost, const std::function<void(Index)>& job);

  // Calls body(begin, end) on every piece.
  void for_pieces(const Pieces& pieces, const std::function<void(Index, Index)>& body);

  // Calls body(begin, end, zeros) on every piece, and adds up what it leaves in those `size` zeros.
  std::vector<double> sum_pieces(const Pieces& pieces, Index size,
                                 const std::function<void(Index, Index, double*)>& body);

 private:
  static constexpr double report_every = 2e7;

  void report();

  std::function<void(double)> listener_;
  double expected_ = 1;
  double finished_ = 0;
  double unreported_ = 0;
  double spent_ = 0;
};

}  // namespace mrf2d

#endif
