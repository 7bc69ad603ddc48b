#include "hidden/beliefs.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/potts.h"

namespace mrf2d {
namespace {

using Quad = float __attribute__((vector_size(16)));
using WideQuad = double __attribute__((vector_size(32)));
constexpr Index quad = 4;

float bounded(const double potential) { return float(std::clamp(potential, -1e30, 1e30)); }

template <class Vector>
Vector larger(const Vector a, const Vector b) {
  return a > b ? a : b;
}

Quad narrowed(const Pair low, const Pair high) {
  return __builtin_convertvector((WideQuad{low[0], low[1], high[0], high[1]}), Quad);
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
      plane_(hidden.field().lattice.n_sites() / n_colours_ + 1 + n_lanes),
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

// For one run of a Potts law without weights. It may write a vector past its end.
void Beliefs::sum_plain(const Site* sites, const Index size, float* out) const {
  const auto sum = kernels().sum_neighbours;
  const Index* steps = steps_from(sites[0]);
  const float* own = &beliefs_[slot_of(sites[0])];
  for (Index k = 0; k < n_labels_; ++k, own += layer_, out += float_stride) {
    sum(own, steps, potentials_.data(), hidden_.law().n_neighbours(), size, out);
  }
}

// The same for any law.
void Beliefs::sum_any(const Site* sites, const Index size, float* out) const {
  const Conditional& law = hidden_.law();
  const Index* steps = steps_from(sites[0]);
  const float* own = &beliefs_[slot_of(sites[0])];
  for (Index i = 0; i < size; i += quad) {
    for (Index k = 0; k < n_labels_; ++k) store(out + k * float_stride + i, Quad{});
    for (int d = 0; d < law.n_neighbours(); ++d) {
      const float* theirs = own + i + steps[d];
      const Quad weights = weights_at(law, d, sites + i, size - i);
      for (Index k = 0; k < n_labels_; ++k) {
        Quad sum = potts_ ? potentials_[d] * load<Quad>(theirs + k * layer_) : Quad{};
        for (Index b = 0; b < n_labels_ && !potts_; ++b) {
          const float potential = potentials_[(d * n_labels_ + k) * n_labels_ + b];
          sum += unfused(potential * load<Quad>(theirs + b * layer_));
        }
        float* to = out + k * float_stride + i;
        store(to, load<Quad>(to) + unfused(weights * sum));
      }
    }
  }
}

void Beliefs::sum_neighbours(const Site* sites, const Index size, float* out) const {
  const bool plain = potts_ && !hidden_.law().is_weighted();
  for_runs(sites, size, [&](const Index begin, const Index end) {
    (this->*(plain ? &Beliefs::sum_plain : &Beliefs::sum_any))(sites + begin, end - begin,
                                                               out + begin);
  });
}

void Beliefs::add_potentials(const Site* sites, const Index size, double* rows) const {
  std::vector<float> sums(n_labels_ * float_stride);
  sum_neighbours(sites, size, sums.data());
  const double strength = hidden_.strength();
  for (Index k = 0; k < n_labels_; ++k) {
    for (Index i = 0; i < size; ++i) {
      rows[k * batch_size + i] += unfused(strength * sums[k * float_stride + i]);
    }
  }
}

Beliefs::Evidence Beliefs::narrow(Batch& batch) {
  const int n_classes = batch.n_classes();
  const double* rows = batch.row(0);
  float* floats = batch.float_row(n_classes);
  for (Index i = 0; i < batch_size; i += quad) {
    // What the classes share goes first, while there are digits to spare.
    auto low = load<Pair>(rows + i);
    auto high = load<Pair>(rows + i + 2);
    for (Index k = 1; k < n_classes; ++k) {
      low = larger(low, load<Pair>(rows + k * batch_size + i));
      high = larger(high, load<Pair>(rows + k * batch_size + i + 2));
    }
    for (Index k = 0; k < n_classes; ++k) {
      const double* from = rows + k * batch_size + i;
      store(floats + k * float_stride + i,
            narrowed(load<Pair>(from) - low, load<Pair>(from + 2) - high));
    }
  }
  return {floats, float_stride};
}

void Beliefs::widen(Batch& batch) {
  for (int k = 0; k < batch.n_classes(); ++k) {
    const float* from = batch.float_row(k);
    double* to = batch.row(k);
    for (Index i = 0; i < batch_size; i += quad) {
      const WideQuad wide = __builtin_convertvector(load<Quad>(from + i), WideQuad);
      store(to + i, Pair{wide[0], wide[1]});
      store(to + i + 2, Pair{wide[2], wide[3]});
    }
  }
}

void Beliefs::weigh(const Evidence evidence, Batch& batch, const Site* sites, const Index size,
                    const bool alone) const {
  if (!alone) sum_neighbours(sites, size, batch.float_row(0));
  kernels().weigh(evidence.first, evidence.stride, alone ? 0 : float(hidden_.strength()), n_labels_,
                  batch.float_row(0));
}

double Beliefs::update(Batch& batch, const Site* sites, const Index size) {
  Quad moved{};
  for_runs(sites, size, [&](const Index begin, const Index end) {
    const Index length = end - begin;
    float* beliefs = &beliefs_[slot_of(sites[begin])];
    for (int k = 0; k < n_labels_; ++k, beliefs += layer_) {
      const float* row = batch.float_row(k) + begin;
      Quad changes{};
      Index i = 0;
      for (; i + quad <= length; i += quad) {
        const Quad change = load<Quad>(row + i) - load<Quad>(beliefs + i);
        changes += larger(change, -change);
        store(beliefs + i, load<Quad>(row + i));
      }
      float rest = 0;
      for (; i < length; ++i) rest += std::abs(row[i] - std::exchange(beliefs[i], row[i]));
      moved += changes + Quad{rest, 0, 0, 0};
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
  // The pull of each label's belief at either end, and last that of the whole pair.
  const Index n_pulls = quad * (2 * n_labels_ + 1);
  std::vector<float> pulls(n_pulls + n_lanes);
  const auto exponentiate = kernels().exponentiate;
  const auto add_four = [&](const float* own, const float* theirs, const Quad weights) {
    const Quad potential = larger(float(-hidden_.strength()) * weights, Quad{} - 20);
    for (Index k = 0; k < n_labels_; ++k) {
      store(&pulls[2 * quad * k], potential * load<Quad>(theirs + k * layer_));
      store(&pulls[2 * quad * k + quad], potential * load<Quad>(own + k * layer_));
    }
    std::fill(pulls.begin() + n_pulls, pulls.end(), 0);
    store(&pulls[n_pulls - quad], potential);
    exponentiate(pulls.data(), n_pulls);
    Quad here{};
    Quad there{};
    Quad both{};
    for (Index k = 0; k < n_labels_; ++k) {
      // The floor keeps products from being denormal.
      const float* pull = &pulls[2 * quad * k];
      const Quad a = unfused(load<Quad>(own + k * layer_) * load<Quad>(pull)) + 1e-15F;
      const Quad b = unfused(load<Quad>(theirs + k * layer_) * load<Quad>(pull + quad));
      here += a;
      there += b;
      both += unfused(a * (b + 1e-15F));
    }
    const Quad apart = unfused(here * there) - both;
    const Quad share =
        both / (both + unfused(load<Quad>(&pulls[n_pulls - quad]) * (apart > 0 ? apart : Quad{})));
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
