#include "runtime/runtime.h"

#include <algorithm>

#include "runtime/threads.h"

namespace mrf2d {

Pieces::Pieces(const Index total, const double item_cost, const Index least)
    : total(total), item_cost(item_cost), size(64) {
  constexpr double piece_cost = 2e4;
  while (size < least || (cost() < piece_cost && item_cost > 0)) size *= 2;
}

void Runtime::report() {
  unreported_ = 0;
  listener_(std::min(1.0, finished_ / std::max(1.0, expected_)));
}

void Runtime::for_jobs(const Index count, const double cost,
                       const std::function<void(Index)>& job) {
  const Index wave = std::max<Index>(2, static_cast<Index>(report_every / (cost + 1)));
  for (Index first = 0; first < count; first += wave) {
    const Index last = std::min(count, first + wave);
    run_jobs(first, last, cost, job);
    spend(cost * double(last - first));
  }
}

void Runtime::for_pieces(const Pieces& pieces, const std::function<void(Index, Index)>& body) {
  if (pieces.count() == 1) {
    body(0, pieces.total);
    return spend(pieces.item_cost * double(pieces.total));
  }
  for_jobs(pieces.count(), pieces.cost(), [&](const Index piece) {
    body(piece * pieces.size, std::min(pieces.total, (piece + 1) * pieces.size));
  });
}

std::vector<double> Runtime::sum_pieces(const Pieces& pieces, const Index size,
                                        const std::function<void(Index, Index, double*)>& body) {
  const Index room = size + 16;  // keeps threads off each other's cache lines
  const Index wave = std::clamp<Index>((Index{1} << 20U) / room, 2, 256);
  std::vector<double> total(size);
  std::vector<double> parts;
  for (Index first = 0; first < pieces.count(); first += wave) {
    const Index count = std::min(wave, pieces.count() - first);
    parts.assign(count * room, 0);
    for_jobs(count, pieces.cost(), [&](const Index part) {
      const Index begin = (first + part) * pieces.size;
      body(begin, std::min(pieces.total, begin + pieces.size), &parts[part * room]);
    });
    for (Index part = 0; part < count; ++part) {
      for (Index i = 0; i < size; ++i) total[i] += parts[part * room + i];
    }
  }
  return total;
}

}  // namespace mrf2d
