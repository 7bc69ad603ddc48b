#include "hidden/beliefs.h"

#include <algorithm>
#include <cmath>

#include "model/potts.h"

namespace mrf2d {
namespace {

using Quad = float __attribute__((vector_size(16)));

float bounded(const double potential) { return float(std::clamp(potential, -1e30, 1e30)); }

}  // namespace

Beliefs::Beliefs(const HiddenField& hidden)
    : hidden_(hidden),
      field_(hidden.field()),
      width_(Index{field_.n_labels + 3} / 4 * 4),
      beliefs_(field_.lattice.n_sites() * width_) {
  const Conditional& law = hidden.law();
  const std::optional<std::vector<double>> strengths = potts_strengths(law);
  potts_ = strengths.has_value();
  for (int d = 0; d < law.n_neighbours(); ++d) {
    if (potts_) {
      potentials_.push_back(bounded((*strengths)[d / 2]));
      continue;
    }
    for (int b = 0; b < law.n_labels(); ++b) {
      for (int k = 0; k < width_; ++k) {
        potentials_.push_back(k < law.n_labels() ? bounded(law.potential(d, b, k)) : 0);
      }
    }
  }
}

void Beliefs::take_labels() {
  for (const Site site : hidden_.sites()) beliefs_[site * width_ + field_.labels[site]] = 1;
}

void Beliefs::add_potentials(const Site* sites, const Index size, double* rows) const {
  const Conditional& law = hidden_.law();
  const double strength = hidden_.strength();
  const std::vector<Index>& offsets = field_.lattice.offsets();
  const Index n_labels = field_.n_labels;
  std::array<Quad, batch_size> sums;  // NOLINT(*-member-init): written before it is read
  for (Index k = 0; k < n_labels; k += 4) {
    for (Index i = 0; i < size; ++i) {
      Quad sum{};
      for (std::size_t d = 0; d < offsets.size(); ++d) {
        const float* beliefs = &beliefs_[(sites[i] + offsets[d]) * width_];
        const auto weight = float(law.pair_weight(int(d), sites[i]));
        if (potts_) {
          sum += unfused(weight * potentials_[d] * load<Quad>(beliefs + k));
          continue;
        }
        const float* table = &potentials_[Index(d) * n_labels * width_ + k];
        for (Index b = 0; b < n_labels; ++b)
          sum += unfused(weight * beliefs[b] * load<Quad>(table + b * width_));
      }
      sums[i] = sum;
    }
    for (Index j = 0; j < std::min<Index>(4, n_labels - k); ++j) {
      double* row = rows + (k + j) * batch_size;
      for (Index i = 0; i < size; ++i) row[i] += unfused(strength * sums[i][j]);
    }
  }
}

double Beliefs::update(const Site* sites, const Index size, const double* rows) {
  double moved = 0;
  for (Index i = 0; i < size; ++i) {
    float* beliefs = &beliefs_[sites[i] * width_];
    float change = 0;
    for (Index k = 0; k < field_.n_labels; ++k) {
      // The tiny term keeps slow denormal floats away.
      const auto belief = float(rows[k * batch_size + i] + 1e-30);
      change += std::abs(belief - beliefs[k]);
      beliefs[k] = belief;
    }
    moved += change;
  }
  return moved / 2;
}

// Products of the two sites' probabilities would count their pull on each other twice. So that
// pull is divided out of each, and the pair is then joined exactly.
double Beliefs::agreement() const {
  const LargeVector<Site>& sites = hidden_.sites();
  constexpr std::size_t enough_pairs = 60000;
  const std::vector<Link>& links = field_.lattice.links();
  const std::size_t step = (sites.size() * links.size() / enough_pairs) | 1U;
  double equal = 0;
  double pairs = 0;
  for (std::size_t i = 0; i < sites.size(); i += step) {
    for (std::size_t l = 0; l < links.size(); ++l) {
      const Index other = sites[i] + links[l].offset;
      if (field_.labels[other] == field_.outside) continue;
      const double weight = hidden_.law().pair_weight(int(2 * l), sites[i]);
      const double strength = weight * hidden_.strength();
      const double bonus = std::expm1(strength);
      double here = 0;
      double there = 0;
      double both = 0;
      for (int k = 0; k < field_.n_labels; ++k) {
        const double a = belief(sites[i], k) * std::exp(float(-strength * belief(other, k)));
        const double b = belief(other, k) * std::exp(float(-strength * belief(sites[i], k)));
        here += unfused(a);
        there += unfused(b);
        both += unfused(a * b);
      }
      equal += weight * (1 + bonus) * both / (unfused(here * there) + unfused(bonus * both));
      pairs += weight;
    }
  }
  return pairs > 0 ? equal / pairs : 0;
}

}  // namespace mrf2d
