#include <cmath>

#include "estimators/regression.h"

namespace mrf2d {
namespace {

// Numbers distinct keys in the order they first come, by open addressing.
class KeyIndex {
 public:
  std::size_t number(const std::uint64_t key) {
    if (2 * keys_.size() >= slots_.size()) grow();
    std::uint32_t& slot = find(key);
    if (slot == 0) {
      keys_.push_back(key);
      slot = static_cast<std::uint32_t>(keys_.size());
    }
    return slot - 1;
  }

 private:
  std::uint32_t& find(const std::uint64_t key) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = scramble(key) & mask;
    while (slots_[at] != 0 && keys_[slots_[at] - 1] != key) at = (at + 1) & mask;
    return slots_[at];
  }

  void grow() {
    slots_.assign(std::max<std::size_t>(4096, 2 * slots_.size()), 0);
    for (std::size_t i = 0; i < keys_.size(); ++i) find(keys_[i]) = std::uint32_t(i + 1);
  }

  std::vector<std::uint64_t> keys_;
  std::vector<std::uint32_t> slots_;
};

// Calls visit(pixel, site, key) on the free sites. A key has a digit for the site's label, and one
// for each neighbour's.
template <class Key, class Visit>
void for_keys(const Field& field, Runtime& runtime, Visit visit) {
  const auto base = static_cast<Key>(Index{field.n_labels} + 1);
  std::array<Key, Runtime::stretch> keys{};
  const double cost = 5 + field.lattice.n_neighbours();
  runtime.for_stretches(field.lattice.n_pixels(), cost, [&](const Index begin, const Index end) {
    field.lattice.for_runs(begin, end, [&](const Index pixel, const Index site, const Index n) {
      const Label* at = &field.labels[site];
      std::copy_n(at, n, keys.begin());
      for (const Index offset : field.lattice.offsets()) {
#ifdef _OPENMP
#pragma omp simd
#endif
        for (Index i = 0; i < n; ++i) keys[i] = static_cast<Key>(keys[i] * base + at[i + offset]);
      }
      for (Index i = 0; i < n; ++i) {
        if (field.is_free(site + i)) visit(pixel + i, site + i, keys[i]);
      }
    });
  });
}

}  // namespace

LargeVector<Case> find_cases(const Observed& observed, Runtime& runtime) {
  const Field& field = observed.field;
  const Lattice& lattice = field.lattice;
  const double n_keys = std::pow(field.n_labels + 1, lattice.n_neighbours() + 1);
  LargeVector<Case> cases;
  const auto count = [&](const Index pixel, const Index site, const std::size_t number) {
    if (number == cases.size()) cases.push_back({Site(site), std::uint32_t(pixel), 0});
    ++cases[number].count;
  };

  // Neighbourhoods too large for one word seldom repeat.
  if (observed.terms.varies_by_pixel() || n_keys >= 0x1p64) {
    cases.reserve(lattice.n_pixels());
    runtime.for_stretches(lattice.n_pixels(), 3, [&](const Index begin, const Index end) {
      lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
        if (field.is_free(site)) cases.push_back({Site(site), std::uint32_t(pixel), 1});
      });
    });
  } else if (n_keys < 0x1p16) {
    std::vector<std::uint16_t> numbers(std::size_t(n_keys) + 1);  // from 1
    for_keys<std::uint16_t>(field, runtime, [&](Index pixel, Index site, const std::uint16_t key) {
      if (numbers[key] == 0) numbers[key] = std::uint16_t(cases.size() + 1);
      count(pixel, site, numbers[key] - 1U);
    });
  } else {
    KeyIndex index;
    for_keys<std::uint64_t>(field, runtime, [&](Index pixel, Index site, const std::uint64_t key) {
      count(pixel, site, index.number(key));
    });
  }
  return cases;
}

}  // namespace mrf2d
