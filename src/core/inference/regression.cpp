#include "inference/regression.h"

#include <cmath>
#include <utility>

#include "inference/probabilities.h"
#include "inference/scores.h"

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

// A vector with few non-zero entries, all of them positive.
class Sparse {
 public:
  explicit Sparse(const Index size) : size_(size), values_(size) {}

  void add(const int at, const double value) {
    if (values_[at] == 0) used_.push_back(at);
    values_[at] += value;
  }

  void add(const Sparse& other, const double factor) {
    for (const int at : other.used_) add(at, factor * other.values_[at]);
  }

  // Adds half of factor x x' to `square`, such that adding its transpose completes it. Empties x.
  void flush_square(const double factor, double* square) {
    packed_.clear();
    for (const int at : used_) packed_.push_back(std::exchange(values_[at], 0));
    for (std::size_t i = 0; i < used_.size(); ++i) {
      double* column = square + used_[i] * size_;
      const double scaled = factor * packed_[i];
      for (std::size_t j = 0; j < i; ++j) column[used_[j]] += scaled * packed_[j];
      column[used_[i]] += scaled * packed_[i] / 2;
    }
    used_.clear();
  }

 private:
  Index size_;
  std::vector<double> values_;
  std::vector<double> packed_;
  std::vector<int> used_;
};

}  // namespace

Regression::Regression(Field field, const Family& family, Runtime& runtime)
    : field_(std::move(field)), family_(family) {
  const Lattice& lattice = field_.lattice;
  const std::uint64_t base = field_.n_labels + 1;
  // Neighbourhoods too large for one word seldom repeat.
  const bool merge = (lattice.n_neighbours() + 1) * std::log2(base) < 64;
  KeyIndex index;
  lattice.for_pixels(0, lattice.n_pixels(), [&](Index, const Index site) {
    const Label* at = &field_.labels[site];
    if (*at == field_.outside) return;
    std::size_t number = cases_.size();
    if (merge) {
      std::uint64_t key = *at;
      for (const Index offset : lattice.offsets()) key = key * base + at[offset];
      number = index.number(key);
    }
    if (number == cases_.size()) cases_.push_back({static_cast<Site>(site), 0});
    ++cases_[number].count;
    runtime.spend(20);
  });
}

Derivatives Regression::evaluate(const double* parameters, const bool with_information,
                                 Runtime& runtime) const {
  const Index size = family_.n_parameters;
  const std::vector<double> theta = family_.expand(parameters);
  const Conditional law(field_.lattice, field_.n_labels, {theta.data()});

  const auto sum_piece = [&](const Index begin, const Index end, double* sums) {
    double* gradient = sums + 1;
    double* information = gradient + size;
    Weights probabilities{};
    Sparse terms(with_information ? size : 0);
    Sparse mean(with_information ? size : 0);
    for (Index i = begin; i < end; ++i) {
      const Index site = cases_[i].site;
      const double count = cases_[i].count;
      sums[0] += count * site_probabilities(field_, law, site, probabilities.data());
      add_score(field_, family_, site, probabilities.data(), count, gradient);
      if (!with_information) continue;
      for (int k = 0; k < field_.n_labels; ++k) {
        if (probabilities[k] == 0) continue;
        for_terms(field_, family_, site, k, [&](const int at) { terms.add(at, 1); });
        mean.add(terms, probabilities[k]);
        terms.flush_square(count * probabilities[k], information);
      }
      mean.flush_square(-count, information);
    }
  };

  const double active = std::min(double(size), double(law.n_neighbours()) * law.n_labels());
  const double cost = 8 * law.cost() + (with_information ? active * active + 8 * law.cost() : 0);
  const Index n_sums = 1 + size + (with_information ? size * size : 0);
  const Pieces pieces(Index(cases_.size()), cost, Index(4 * double(n_sums) / cost));
  const std::vector<double> sums = runtime.sum_pieces(pieces, n_sums, sum_piece);

  const auto gradient = sums.begin() + 1;
  Derivatives result{sums[0], {gradient, gradient + size}, {gradient + size, sums.end()}};
  if (with_information) add_transpose(result.information, size);
  return result;
}

}  // namespace mrf2d
