#include "samplers/strips.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <type_traits>

namespace mrf2d {
namespace {

using Bytes = std::uint8_t __attribute__((vector_size(16)));
using Shorts = std::uint16_t __attribute__((vector_size(16)));
using Words = std::uint64_t __attribute__((vector_size(16)));

// A byte holds two labels or more.
constexpr int most_labels = 16;
// Rough nanoseconds, to choose between strips and single neighbours.
constexpr double cost_of_look_up = 0.42;  // of two labels' shares, for a strip or a neighbour
constexpr double cost_of_visit = 3;       // what strips add to each
constexpr double cost_of_code = 1;
constexpr double cost_of_entry = 3;
// Tables with so many entries leave the nearest cache, and look-ups take twice as long.
constexpr double slow_entries = 32768;
// Small lattices have many sites near the outside, and remember so many of the shares taken back.
constexpr Index most_remembered = Index{1} << 17U;
// Up to this, logs taken against label 0 resolve the odds of any two labels to 2^-30.
constexpr double most_spread = 1e4;

// The doubles in a row of a table: one for two labels, and else whole pairs.
constexpr Index row_width(const int n_labels) { return n_labels == 2 ? 1 : n_labels / 2 * 2; }

void add_to_word(std::uint8_t* bytes, const std::uint64_t change) {
  store(bytes, load<std::uint64_t>(bytes) + change);
}

// Where the fewest strips of `length` start that cover the ascending `offsets`.
std::vector<Index> cover(const std::vector<Index>& offsets, const Index length) {
  std::vector<Index> starts;
  for (const Index offset : offsets) {
    if (starts.empty() || offset >= starts.back() + length) starts.push_back(offset);
  }
  if (starts.size() % 2 == 1) starts.push_back(starts.back());
  return starts;
}

}  // namespace

void Strips::set_law(const Conditional& law) {
  law_ = &law;
  has_tables_ = false;
  forgone_ = 0;
}

bool Strips::prepare(const Index n_visits) {
  if (has_tables_ && has_codes_) return true;
  const int n_labels = field_.n_labels;
  // Conditional takes up to four labels in one pass over the neighbours.
  const int passes = n_labels <= 4 ? 1 : (n_labels + 1) / 2;
  const double single_cost = unfused(cost_of_look_up * (law_->n_neighbours() * passes));
  if (n_labels < 2 || n_labels > most_labels || single_cost <= cost_of_visit) return false;
  if (law_->is_weighted() || !(law_->spread() <= most_spread)) return false;
  if (starts_.empty()) lay_out();

  forgone_ += unfused(double(n_visits) * (single_cost - visit_cost_));
  const Index n_entries = has_tables_ ? 0 : Index(starts_.size()) * n_codes_ * row_width(n_labels);
  const Index n_stale = has_codes_ ? 0 : field_.lattice.n_sites();
  if (forgone_ < cost_of_entry * double(n_entries) + cost_of_code * double(n_stale)) return false;

  if (is_near_outside_.empty()) find_outside();
  if (!has_tables_) tabulate();
  const Label outside = field_.outside;
  if (!has_codes_) {
    fill_codes(inside_, [=](const Bytes labels) { return labels & Bytes(labels != outside); });
  }
  forgone_ = 0;
  return has_tables_ = has_codes_ = true;
}

// Longer strips are fewer, but have larger tables.
void Strips::lay_out() {
  std::vector<Index> offsets = field_.lattice.offsets();
  in_memory_.resize(offsets.size());
  std::iota(in_memory_.begin(), in_memory_.end(), 0);
  std::stable_sort(in_memory_.begin(), in_memory_.end(),
                   [&](const int a, const int b) { return offsets[a] < offsets[b]; });
  std::sort(offsets.begin(), offsets.end());
  const Index base = field_.n_labels;
  for (Index length = 1, n_codes = base; n_codes <= 256; ++length, n_codes *= base) {
    std::vector<Index> starts = cover(offsets, length);
    const auto n_strips = Index(starts.size());
    const double slowness =
        1 + std::sqrt(double(n_strips * n_codes * row_width(field_.n_labels)) / slow_entries);
    const Index n_look_ups = n_strips * (base / 2);
    const double cost = cost_of_visit + unfused(cost_of_look_up * double(n_look_ups) * slowness);
    if (length > 1 && cost >= visit_cost_) continue;
    visit_cost_ = cost;
    starts_ = std::move(starts);
    length_ = length;
    n_codes_ = n_codes;
  }
  std::array<std::uint8_t, lead + 1> values{};
  for (Index digit = 0, value = 1; digit < length_; ++digit, value *= base) {
    values[lead - digit] = std::uint8_t(value);
  }
  place_values_ = load<std::uint64_t>(values.data());
}

template <class Digits>
void Strips::fill_codes(Layer& layer, const Digits digits) const {
  layer.codes.resize(lead + field_.labels.size());
  const auto base = std::uint16_t(field_.n_labels);
  for (Index site = 0; site < field_.lattice.n_sites(); site += sizeof(Bytes)) {
    Shorts codes{};  // two to a lane, since no byte carries
    for (Index digit = length_ - 1; digit >= 0; --digit) {
      codes = codes * base + Shorts(digits(load<Bytes>(&field_.labels[site + digit])));
    }
    store(&layer.codes[lead + site], codes);
  }
  // Strips that start before the first site are never read, but must not borrow from the others.
  for (Index i = lead - 1; i >= 0; --i)
    layer.codes[i] = std::uint8_t(Index{layer.codes[i + 1]} * base % n_codes_);
}

void Strips::find_outside() {
  const Label outside = field_.outside;
  fill_codes(outside_, [=](const Bytes labels) { return Bytes(labels == outside) & 1U; });
  is_near_outside_.resize(field_.labels.size());
  const Lattice& lattice = field_.lattice;
  for (Index site = lattice.first_site(); site < lattice.end_site(); site += sizeof(Bytes)) {
    Bytes any{};
    for (const Index start : starts_) any |= load<Bytes>(&outside_.codes[lead + site + start]);
    if (const auto words = Words(any); (words[0] | words[1]) == 0) continue;
    for (Index i = 0; i < Index{sizeof any}; ++i) is_near_outside_[site + i] = any[i] != 0;
  }
}

// log(d, b, k) is the share of neighbour d in the log-odds of label k, if its digit is b.
template <class Log>
void Strips::fill_tables(Layer& layer, const Log log) const {
  const int n_labels = field_.n_labels;
  const Index width = row_width(n_labels);
  const bool products = law_->has_products();
  const std::vector<Index>& offsets = field_.lattice.offsets();
  layer.tables.resize(starts_.size() * n_codes_ * width);
  double* table = layer.tables.data();
  auto next = in_memory_.begin();
  for (const Index start : starts_) {
    std::fill_n(table, width, products ? 1 : 0);
    // Each digit in turn extends the codes so far. On a small torus it may be several neighbours.
    for (Index digit = 0, size = width; digit < length_; ++digit, size *= n_labels) {
      const auto first = next;
      while (next != in_memory_.end() && offsets[*next] == start + digit) ++next;
      for (int b = n_labels - 1; b >= 0; --b) {
        double* longer = table + b * size;
        for (int k = 1; k < n_labels; ++k) {
          double sum = 0;
          std::for_each(first, next, [&](const int d) { sum += log(d, b, k); });
          const double factor = products && sum != 0 ? std::exp(sum) : 1;
          for (Index i = k - 1; i < size; i += width) {
            longer[i] = products ? table[i] * factor : table[i] + sum;
          }
        }
      }
    }
    table += n_codes_ * width;
  }
}

void Strips::tabulate() {
  const auto log_odds = [&](const int d, const int b, const int k) {
    return law_->potential(d, b, k) - law_->potential(d, b, 0);
  };
  fill_tables(inside_, log_odds);
  fill_tables(outside_, [&](const int d, const int b, const int k) {
    return b == 1 ? -log_odds(d, 0, k) : 0;
  });
  const Index width = row_width(field_.n_labels);
  const Index n_shares = field_.lattice.n_sites() * width;
  if (n_shares <= most_remembered) taken_back_.assign(n_shares, NAN);
  if (!law_->has_products()) return;
  // The first strip's factors take in the labels' own terms.
  Weights own{};
  law_->own_log_weights(field_.lattice.first_site(), own.data());
  for (int k = 1; k < field_.n_labels; ++k) {
    const double factor = std::exp(own[k] - own[0]);
    for (Index code = 0; code < n_codes_; ++code) inside_.tables[code * width + k - 1] *= factor;
  }
}

// Adds the site's own terms to the neighbours' `logs`, turns them into weights and gives their sum.
double Strips::weights_from_logs(const Index site, double* logs) const {
  std::array<double, most_labels> own;  // NOLINT(*-member-init): filled on the next line
  law_->own_log_weights(site, own.data());
  for (int k = 0; k < field_.n_labels; ++k) logs[k] += own[k];
  return exponentiate(logs, field_.n_labels);
}

// K is the number of labels, or 0 for more than two.
template <int K, class Join>
__attribute__((noinline)) void Strips::update(const Site* sites, const std::uint32_t* bits,
                                              const Index n, const Join join) {
  using Share = std::conditional_t<K == 2, double, Pair>;
  constexpr bool products = std::is_same_v<Join, std::multiplies<>>;
  constexpr double neutral = products ? 1 : 0;
  // Local copies, which stores to the labels cannot touch.
  const int n_labels = K == 0 ? field_.n_labels : K;
  const Index width = row_width(n_labels);
  const Index size = n_codes_ * width;
  const Index* starts = starts_.data();
  const Index* end = starts + starts_.size();
  const std::uint64_t place_values = place_values_;
  const bool periodic = field_.lattice.periodic();
  Label* labels = field_.labels.data();
  std::uint8_t* inside = inside_.codes.data();
  const double* inside_tables = inside_.tables.data();
  const auto is_near_outside = is_near_outside_.cbegin();

  const auto join_shares = [=](const std::uint8_t* codes, const double* table) {
    Share all = Share{} + neutral;
    for (const Index* start = starts; start != end; start += 2, table += 2 * size) {
      all = join(all, join(load<Share>(table + codes[start[0]] * width),
                           load<Share>(table + size + codes[start[1]] * width)));
    }
    return all;
  };
  const auto take_back = [&](const Site site, const Index k) {
    double* known = taken_back_.empty() ? nullptr : &taken_back_[site * width + k];
    if (known != nullptr && !std::isnan(*known)) return load<Share>(known);
    const Share shares = join_shares(&outside_.codes[lead + site], &outside_.tables[k]);
    if (known != nullptr) store(known, shares);
    return shares;
  };
  for (Index i = n - 1; i >= 0; --i) {
    const Site site = sites[i];
    std::array<double, K == 0 ? most_labels + 1 : K + 1> weights;  // NOLINT(*-member-init)
    weights[0] = neutral;
#pragma GCC unroll 2
    for (Index k = 0; k < width; k += 2) {
      Share all = join_shares(inside + lead + site, inside_tables + k);
      if (__builtin_expect(is_near_outside[site], 0)) all = join(all, take_back(site, k));
      store(&weights[1 + k], unfused(all));
    }
    double total = 1;
    if constexpr (products) {
#pragma GCC unroll 3
      for (int k = 1; k < n_labels; ++k) total += weights[k];
    } else {
      total = weights_from_logs(site, weights.data());
    }
    const Label label = pick(weights.data(), n_labels, total, bits[i]);
    const int before = inside[lead + site] % n_labels;  // nearer at hand than labels[site]
    add_to_word(inside + site, std::uint64_t(label - before) * place_values);
    labels[site] = label;
    if (periodic) copy_to_ghosts(site);
  }
}

void Strips::update(const Site* sites, const std::uint32_t* bits, const Index n) {
  for (Index i = 0; i < n; ++i) __builtin_prefetch(&field_.labels[sites[i]]);
  with_label_count(field_.n_labels, [&](auto k) {
    if (law_->has_products()) return update<decltype(k)::value>(sites, bits, n, std::multiplies());
    update<decltype(k)::value>(sites, bits, n, std::plus());
  });
}

__attribute__((noinline)) void Strips::copy_to_ghosts(const Site site) {
  LargeVector<Label>& labels = field_.labels;
  field_.lattice.for_ghosts_of(site, [&](const Index ghost) {
    add_to_word(&inside_.codes[ghost], std::uint64_t(labels[site] - labels[ghost]) * place_values_);
    labels[ghost] = labels[site];
  });
}

}  // namespace mrf2d
