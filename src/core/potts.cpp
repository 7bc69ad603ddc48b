#include "potts.h"

#include <algorithm>
#include <cmath>

#include "simd.h"

namespace mrf2d {

std::optional<std::vector<double>> potts_strengths(const Conditional& law) {
  std::vector<double> strengths;
  for (int d = 0; d < law.n_neighbours(); d += 2) {
    const double equal = law.potential(d, 0, 0);
    const double unequal = law.potential(d, 0, std::min(1, law.n_labels() - 1));
    for (int b = 0; b < law.n_labels(); ++b) {
      for (int k = 0; k < law.n_labels(); ++k) {
        if (law.potential(d, b, k) != (k == b ? equal : unequal) ||
            law.potential(d + 1, b, k) != law.potential(d, b, k)) {
          return std::nullopt;
        }
      }
    }
    strengths.push_back(equal - unequal);
  }
  return strengths;
}

std::optional<std::vector<double>> attractions(const Conditional& law) {
  std::optional<std::vector<double>> strengths = potts_strengths(law);
  const auto repels = [](const double strength) { return strength < 0; };
  if (strengths && std::any_of(strengths->begin(), strengths->end(), repels)) strengths.reset();
  return strengths;
}

std::vector<std::uint8_t> potts_weight_bytes(const Conditional& law) {
  // Past this spread, many weights would round to nothing and leave their draws in doubt.
  constexpr double widest_spread = 12;
  constexpr double largest_total = 32700;
  const int n_labels = law.n_labels();
  const int n_neighbours = law.n_neighbours();
  if (law.varies_by_pixel() || law.spread() > widest_spread || n_neighbours == 0 ||
      std::max(n_labels, n_neighbours) >= table_size) {
    return {};
  }
  const std::optional<std::vector<double>> strengths = potts_strengths(law);
  if (!strengths || !std::equal(strengths->begin() + 1, strengths->end(), strengths->begin())) {
    return {};
  }

  const double strength = strengths->front();
  Weights own{};
  law.own_log_weights(0, own.data());
  // The total is highest when all neighbours have the likeliest label, or all are outside.
  const double highest =
      exponentiate(own.data(), n_labels) + std::max(0.0, std::expm1(strength * n_neighbours));
  std::vector<std::uint8_t> bytes(Index{2} * n_labels * table_size);
  for (Index k = 0; k < n_labels; ++k) {
    for (int count = 0; count <= n_neighbours; ++count) {
      const long weight =
          std::lround(largest_total / highest * own[k] * std::exp(strength * count));
      bytes[2 * k * table_size + count] = static_cast<std::uint8_t>(weight % 256);
      bytes[(2 * k + 1) * table_size + count] = static_cast<std::uint8_t>(weight / 256);
    }
  }
  return bytes;
}

}  // namespace mrf2d
