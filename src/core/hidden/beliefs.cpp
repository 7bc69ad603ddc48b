#include "hidden/beliefs.h"

#include <algorithm>
#include <cmath>

#include "model/potts.h"

namespace mrf2d {
namespace {

using Quad = float __attribute__((vector_size(16)));
using WideQuad = double __attribute__((vector_size(32)));
constexpr Index quad = 4;

float bounded(const double potential) { return float(std::clamp(potential, -1e30, 1e30)); }

// exp(-x) for x >= 0, to about 1e-5, and no less than exp(-20).
Quad decay(const Quad x) {
  const Quad t = unfused((x < 20 ? x : Quad{} + 20) / 32);
  Quad power = unfused(t * (1.0F / 24));
  power = unfused(t * (1.0F / 6 - power));
  power = unfused(t * (0.5F - power));
  power = 1 - unfused(t * (1 - power));
#pragma GCC unroll 5
  for (int i = 0; i < 5; ++i) power *= power;
  return power;
}

// The weights of neighbour d at up to four sites, of which `size` count.
Quad weights_at(const Conditional& law, const int d, const Site* sites, const Index size) {
  if (!law.is_weighted() && size >= quad) return Quad{} + 1;
  Quad weights{};
  for (Index i = 0; i < std::min(quad, size); ++i) weights[i] = float(law.pair_weight(d, sites[i]));
  return weights;
}

}  // namespace

Beliefs::Beliefs(const HiddenField& hidden)
    : hidden_(hidden),
      n_labels_(hidden.field().n_labels),
      n_colours_(static_cast<Site>(hidden.field().lattice.n_colours())),
      plane_(hidden.field().lattice.n_sites() / n_colours_ + 1 + quad),
      layer_(plane_ * n_colours_),
      beliefs_(layer_ * n_labels_) {
  const Lattice& lattice = hidden.field().lattice;
  for (Site colour = 0; colour < n_colours_; ++colour) {
    const auto site = Site(lattice.first_site() / n_colours_ + 1) * n_colours_ + colour;
    for (const Index offset : lattice.offsets()) {
      steps_.push_back(slot_of(Site(site + offset)) - slot_of(site));
    }
  }
  const Conditional& law = hidden.law();
  const std::optional<std::vector<double>> strengths = potts_strengths(law);
  potts_ = strengths.has_value();
  for (int d = 0; d < law.n_neighbours(); ++d) {
    if (potts_) potentials_.push_back(bounded((*strengths)[d / 2]));
    for (int k = 0; k < n_labels_ && !potts_; ++k) {
      for (int b = 0; b < n_labels_; ++b) potentials_.push_back(bounded(law.potential(d, b, k)));
    }
  }
}

void Beliefs::take_labels() {
  for (const Site site : hidden_.sites()) {
    beliefs_[hidden_.field().labels[site] * layer_ + slot_of(site)] = 1;
  }
}

template <class Visit>
void Beliefs::for_runs(const Site* sites, const Index size, Visit visit) const {
  const auto joined = [&](Index a, Index b) { return sites[b] == sites[a] + (b - a) * n_colours_; };
  if (sites[0] < sites[size - 1] && joined(0, size - 1)) return visit(Index{0}, size);
  for (Index begin = 0, end = 1; begin < size; begin = end++) {
    while (end < size && joined(begin, end)) ++end;
    visit(begin, end);
  }
}

// For one run. It may write three values past its end. A plain law is Potts without weights.
template <bool Plain>
void Beliefs::sum_neighbours(const Site* sites, const Index size, const Index k, float* out) const {
  const Conditional& law = hidden_.law();
  const int n_neighbours = law.n_neighbours();
  const Index* steps = steps_from(sites[0]);
  const float* own = &beliefs_[slot_of(sites[0])];
  for (Index i = 0; i < size; i += quad) {
    Quad sum{};
    for (int d = 0; d < n_neighbours; ++d) {
      const float* theirs = own + i + steps[d];
      if (Plain) {
        sum += unfused(potentials_[d] * load<Quad>(theirs + k * layer_));
        sum += unfused(potentials_[d] * load<Quad>(own + i + steps[d + 1] + k * layer_));
        ++d;
        continue;
      }
      const Quad weights = weights_at(law, d, sites + i, size - i);
      if (potts_) sum += unfused(weights * potentials_[d] * load<Quad>(theirs + k * layer_));
      for (Index b = 0; b < n_labels_ && !potts_; ++b) {
        const float potential = potentials_[(d * n_labels_ + k) * n_labels_ + b];
        sum += unfused(weights * potential * load<Quad>(theirs + b * layer_));
      }
    }
    store(out + i, sum);
  }
}

void Beliefs::add_potentials(const Site* sites, const Index size, double* rows) const {
  const double strength = hidden_.strength();
  const bool plain = potts_ && !hidden_.law().is_weighted();
  std::array<Index, batch_size + 1> starts;  // NOLINT(*-member-init): written before it is read
  Index n_runs = 0;
  for_runs(sites, size, [&](const Index begin, Index) { starts[n_runs++] = begin; });
  starts[n_runs] = size;
  std::array<float, batch_size + quad> sums{};
  for (Index k = 0; k < n_labels_; ++k) {
    for (Index run = 0; run < n_runs; ++run) {
      const Index begin = starts[run];
      const auto sum = plain ? &Beliefs::sum_neighbours<true> : &Beliefs::sum_neighbours<false>;
      (this->*sum)(sites + begin, starts[run + 1] - begin, k, &sums[begin]);
    }
    double* row = rows + k * batch_size;
    for (Index i = 0; i < batch_size; i += quad) {
      const WideQuad wide = __builtin_convertvector(load<Quad>(&sums[i]), WideQuad);
      store(row + i, load<Pair>(row + i) + unfused(strength * Pair{wide[0], wide[1]}));
      store(row + i + 2, load<Pair>(row + i + 2) + unfused(strength * Pair{wide[2], wide[3]}));
    }
  }
}

double Beliefs::update(const Site* sites, const Index size, const double* rows) {
  constexpr float tiny = 1e-15F;  // keeps slow denormal floats away
  Quad moved{};
  for_runs(sites, size, [&](const Index begin, const Index end) {
    float* beliefs = &beliefs_[slot_of(sites[begin])];
    const double* row = rows + begin;
    for (Index k = 0; k < n_labels_; ++k, beliefs += layer_, row += batch_size) {
      Index i = 0;
      for (; i + quad <= end - begin; i += quad) {
        const WideQuad wide{row[i], row[i + 1], row[i + 2], row[i + 3]};
        const Quad belief = __builtin_convertvector(wide + tiny, Quad);
        const Quad change = belief - load<Quad>(beliefs + i);
        moved += change < 0 ? -change : change;
        store(beliefs + i, belief);
      }
      for (; i < end - begin; ++i) {
        const auto belief = float(row[i] + tiny);
        moved[0] += std::abs(belief - beliefs[i]);
        beliefs[i] = belief;
      }
    }
  });
  return (moved[0] + moved[1] + moved[2] + moved[3]) / 2.0;
}

// Products of the two sites' probabilities would count their pull on each other twice. So that
// pull is divided out of each, and the pair is then joined exactly.
double Beliefs::agreement() const {
  constexpr Index enough_pairs = 50000;
  constexpr Index group = 16;
  const Conditional& law = hidden_.law();
  const auto n_sites = Index(hidden_.sites().size());
  const Index step = group * ((n_sites * law.n_neighbours() / 2 / enough_pairs) | 1);
  double equal = 0;
  double pairs = 0;
  const auto add_four = [&](const float* own, const float* theirs, const Quad weights) {
    const Quad strength = float(hidden_.strength()) * weights;
    Quad here{};
    Quad there{};
    Quad both{};
    for (Index at = 0; at < n_labels_ * layer_; at += layer_) {
      // The floor keeps products from being denormal.
      const Quad mine = load<Quad>(own + at);
      const Quad other = load<Quad>(theirs + at);
      const Quad a = unfused(mine * decay(strength * other)) + 1e-15F;
      const Quad b = unfused(other * decay(strength * mine));
      here += a;
      there += b;
      both += unfused(a * (b + 1e-15F));
    }
    const Quad apart = unfused(here * there) - both;
    const Quad share = both / (both + unfused(decay(strength) * (apart > 0 ? apart : Quad{})));
    const Quad counted = there > 0 ? weights : Quad{};
    const Quad parts = unfused(counted * share);
    equal += parts[0] + parts[1] + parts[2] + parts[3];
    pairs += counted[0] + counted[1] + counted[2] + counted[3];
  };
  for (Index first = 0; first < n_sites; first += step) {
    const Site* sites = &hidden_.sites()[first];
    for_runs(sites, std::min(group, n_sites - first), [&](const Index begin, const Index end) {
      const float* own = &beliefs_[slot_of(sites[begin])];
      const Index* steps = steps_from(sites[begin]);
      for (Index i = 0; begin + i < end; i += quad) {
        for (int d = 0; d < law.n_neighbours(); d += 2) {
          add_four(own + i, own + i + steps[d],
                   weights_at(law, d, sites + begin + i, end - begin - i));
        }
      }
    });
  }
  return pairs > 0 ? equal / pairs : 0;
}

}  // namespace mrf2d
