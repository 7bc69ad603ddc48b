#include "solvers/probabilities.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "model/patterns.h"

namespace mrf2d {
namespace {

// A logarithm is taken when a product falls so low. Lower takes fewer, but the next factors must
// not underflow: one that may be exp(-600), or eight from a table.
constexpr double least_product = 1e-40;
constexpr double least_tabulated_product = 1e-100;
constexpr double least_tabulated = 1e-25;

// Multiplies probabilities while that is safe, to take few logarithms.
template <int K>
double sum_logs_of_products(const Field& field, const Conditional& law, const Index begin,
                            const Index end) {
  const Index* offsets = field.lattice.offsets().data();
  std::array<double, K == 0 ? 256 : K + 1> weights{};
  double sum = 0;
  double product = 1;
  for (Index site = begin; site < end;) {
    for (; site < end && product > least_product; ++site) {
      const Label* at = &field.labels[site];
      if (*at == field.outside) continue;
      const double total = law.weights<K>(at, offsets, site, weights.data());
      product *= weights[*at] / total;
    }
    sum += std::log(product);
    product = 1;
  }
  return sum;
}

// The probability of each label under each pattern, and 1 for "outside". Empty if there are too
// many patterns, or if the product of a few entries could underflow.
std::vector<double> tabulate_chances(const Conditional& law, const Index n_pixels) {
  std::vector<double> chances;
  if (!law.has_products() || !has_few_patterns(law, n_pixels)) return chances;
  const int n_labels = law.n_labels();
  chances.assign(std::size_t(count_patterns(law)) * (n_labels + 1), 1);
  double* row = chances.data();
  bool is_tiny = false;
  for_patterns(law, [&](const Weights& weights, const double total) {
    for (int k = 0; k < n_labels; ++k) {
      row[k] = weights[k] / total;
      is_tiny |= row[k] < least_tabulated;
    }
    row += n_labels + 1;
  });
  if (is_tiny) chances.clear();
  return chances;
}

// Sites whose entries in that table are found together.
constexpr Index run = 64;
using Shorts = std::uint16_t __attribute__((vector_size(16)));
using Lanes = std::array<Shorts, run / sizeof(Shorts)>;

// For each site of a run, the number whose digits are the labels at those offsets from it. It
// must fit a byte, so that two share a lane and neither carries.
Lanes read_digits(const Label* at, const Index* offset, const Index* end,
                  const std::uint16_t base) {
  Lanes numbers{};
  for (; offset != end; ++offset) {
#pragma GCC unroll 4
    for (std::size_t v = 0; v < numbers.size(); ++v) {
      numbers[v] = numbers[v] * base + load<Shorts>(at + *offset + v * sizeof(Shorts));
    }
  }
  return numbers;
}

// `offsets` are the neighbours' and then 0.
double sum_tabulated_logs(const Field& field, const std::vector<Index>& offsets,
                          const double* chances, const Index begin, const Index end) {
  const auto base = static_cast<std::uint16_t>(field.n_labels + 1);
  // An entry's digits are read in two parts, each of which fits a byte.
  const Index* first = offsets.data();
  const Index* last = first + offsets.size();
  const Index* middle = last;
  std::uint16_t shift = 1;
  for (; middle != first && shift * base <= 256; --middle) shift *= base;

  double sum = 0;
  Pair product{1, 1};
  for (Index site = begin; site < end; site += run) {
    Lanes high = read_digits(&field.labels[site], first, middle, base);
    Lanes low = read_digits(&field.labels[site], middle, last, base);
    const Index length = std::min(run, end - site);
    if (length < run) {
      // Sites past the end count as outside.
      std::memset(reinterpret_cast<Label*>(&high) + length, 0, run - length);
      std::memset(reinterpret_cast<Label*>(&low) + length, field.outside, run - length);
    }
    std::array<std::uint16_t, run> entries;  // NOLINT(*-member-init): filled by the next loop
#pragma GCC unroll 4
    for (std::size_t v = 0; v < low.size(); ++v) {
      store(&entries[16 * v], (high[v] & 0xffU) * shift + (low[v] & 0xffU));
      store(&entries[16 * v + 8], (high[v] >> 8U) * shift + (low[v] >> 8U));
    }
    for (Index i = 0; i < length; i += 16) {
      const auto at = [&](const Index j) {
        return Pair{chances[entries[i + j]], chances[entries[i + j + 8]]};
      };
      product *= ((at(0) * at(1)) * (at(2) * at(3))) * ((at(4) * at(5)) * (at(6) * at(7)));
      if (std::min(product[0], product[1]) > least_tabulated_product) continue;
      sum += std::log(product[0]) + std::log(product[1]);
      product = Pair{1, 1};
    }
  }
  return sum + std::log(product[0] * product[1]);
}

}  // namespace

double site_probabilities(const Field& field, const Conditional& law, const Index site,
                          double* out) {
  const Label* at = &field.labels[site];
  const Index* offsets = field.lattice.offsets().data();
  const bool inside = *at != field.outside;
  double total = 0;
  double log_probability = 0;
  if (law.has_products()) {
    total = law.weights(at, offsets, site, out);
    if (inside) log_probability = std::log(out[*at] / total);
  } else {
    law.log_weights(at, offsets, site, out);
    const double own = inside ? out[*at] : 0;
    total = exponentiate(out, field.n_labels);
    if (inside) log_probability = own - std::log(total);
  }
  for (int k = 0; k < field.n_labels; ++k) out[k] /= total;
  return log_probability;
}

void all_probabilities(const Field& field, const Conditional& law, const double missing,
                       double* out, Runtime& runtime) {
  const Index n_pixels = field.lattice.n_pixels();
  runtime.for_pieces(Pieces(n_pixels, law.cost() + 5), [&](const Index begin, const Index end) {
    Weights probabilities{};
    field.lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
      const bool inside = field.labels[site] != field.outside;
      if (inside) site_probabilities(field, law, site, probabilities.data());
      for (int k = 0; k < field.n_labels; ++k) {
        out[pixel + k * n_pixels] = inside ? probabilities[k] : missing;
      }
    });
  });
}

double log_pseudo_likelihood(const Field& field, const Conditional& law, Runtime& runtime) {
  const std::vector<double> chances = tabulate_chances(law, field.lattice.n_pixels());
  const bool few = !chances.empty();
  const Lattice& lattice = field.lattice;
  std::vector<Index> offsets = lattice.offsets();
  offsets.push_back(0);
  if (few && !lattice.periodic()) {
    // Padding adds nothing, so columns need not be taken one by one.
    const Index first = lattice.first_site();
    return runtime.sum_pieces(Pieces(lattice.end_site() - first, 0.6), 1,
                              [&](const Index begin, const Index end, double* sum) {
                                *sum = sum_tabulated_logs(field, offsets, chances.data(),
                                                          first + begin, first + end);
                              })[0];
  }
  const auto sum_piece = [&](const Index begin, const Index end, double* sum) {
    Weights unused{};
    field.lattice.for_runs(begin, end, [&](Index, const Index first, const Index length) {
      if (few) {
        *sum += sum_tabulated_logs(field, offsets, chances.data(), first, first + length);
        return;
      }
      if (law.has_products()) {
        return with_label_count(field.n_labels, [&](auto k) {
          *sum += sum_logs_of_products<decltype(k)::value>(field, law, first, first + length);
        });
      }
      for (Index site = first; site < first + length; ++site) {
        if (field.labels[site] == field.outside) continue;
        *sum += site_probabilities(field, law, site, unused.data());
      }
    });
  };
  return runtime.sum_pieces(Pieces(field.lattice.n_pixels(), few ? 0.6 : law.cost()), 1,
                            sum_piece)[0];
}

}  // namespace mrf2d
