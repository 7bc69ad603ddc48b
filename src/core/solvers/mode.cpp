#include "solvers/mode.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "samplers/chain.h"
#include "solvers/cuts.h"
#include "solvers/energy.h"
#include "solvers/persistency.h"

namespace mrf2d {
namespace {

// Searches end far sooner, unless rounding makes them circle.
constexpr int most_rounds = 100;
constexpr int most_sweeps = 10000;

// Annealing. More stages of slower cooling, and more cycles, find higher modes and take longer.
constexpr int n_stages = 48;
constexpr double cooling = 1.08;
constexpr double first_coldness = 1.5;  // the neighbours' spread of log-odds; lower forgets more
constexpr Index stage_updates = 400000;
constexpr Index least_cycles = 8;
constexpr Index most_cycles = 100;

constexpr double usual_rounds = 6;  // of expansions, for the progress bar

template <class Visit>
void for_free_pixels(const Field& field, const double cost, Runtime& runtime, Visit visit) {
  runtime.for_stretches(field.lattice.n_pixels(), cost, [&](const Index begin, const Index end) {
    field.lattice.for_pixels(begin, end, [&](const Index pixel, const Index site) {
      if (field.is_free(site)) visit(pixel, site);
    });
  });
}

// Iterated conditional modes. Returns the number of changes.
Index climb(Field& field, const Potentials& potentials, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  const Conditional law(lattice, field.n_labels, potentials);
  Weights logs{};
  Index changes = 0;
  for (Index sweep = 0, before = -1; changes > before && sweep < most_sweeps; ++sweep) {
    before = changes;
    for_free_pixels(field, law.cost(), runtime, [&](Index, const Index site) {
      law.log_weights(&field.labels[site], lattice.offsets().data(), site, logs.data());
      if (logs[field.labels[site]] == 0) return;
      const auto best = static_cast<Label>(std::find(logs.begin(), logs.end(), 0) - logs.begin());
      field.labels[site] = best;
      if (lattice.periodic()) {
        lattice.for_ghosts_of(site, [&](const Index ghost) { field.labels[ghost] = best; });
      }
      ++changes;
    });
  }
  return changes;
}

// Takes every kind of move until none helps. Returns whether cuts could express all expansions.
bool polish(Field& field, const Potentials& potentials, Runtime& runtime) {
  Cuts cuts(field, runtime);
  cuts.expand(potentials, most_rounds);
  if (!cuts.has_approximated()) return true;
  for (int round = 0; round < most_rounds; ++round) {
    Index changes = climb(field, potentials, runtime);
    changes += cuts.shift(potentials, 1);
    changes += cuts.shift(potentials, -1);
    if (changes == 0) return false;
    cuts.expand(potentials, 1);
  }
  climb(field, potentials, runtime);
  return false;
}

double total_energy(const Field& field, const Potentials& potentials) {
  const Energy energy(field, potentials);
  double sum = 0;
  field.lattice.for_pixels(0, field.lattice.n_pixels(), [&](const Index pixel, const Index site) {
    const Label label = field.labels[site];
    if (label == field.outside) return;
    if (field.is_free(site)) sum += energy.own(pixel, label);
    for (const Link& link : field.lattice.links()) {
      const Label partner = field.labels[site + link.offset];
      if (partner == field.outside) continue;
      const int r = link.position;
      sum += unfused(energy.weight(pixel, r) * energy.pair(label, partner, r));
    }
  });
  return sum;
}

// How far the neighbours can move the log-odds of two labels, at a site of average weights.
double typical_spread(const Field& field, const Potentials& potentials, Runtime& runtime) {
  const Energy energy(field, potentials);
  const Index n_cells = Index{field.n_labels} * field.n_labels;
  double spread = 0;
  for (const Link& link : field.lattice.links()) {
    double weight = 0;
    double count = 0;
    for_free_pixels(field, 1, runtime, [&](const Index pixel, Index) {
      weight += std::abs(energy.weight(pixel, link.position));
      ++count;
    });
    if (weight == 0) continue;
    const double* slice = potentials.theta + n_cells * link.position;
    const auto [least, most] = std::minmax_element(slice, slice + n_cells);
    spread += unfused(2 * weight / count * (*most - *least));
  }
  return std::min(spread, std::numeric_limits<double>::max());
}

// Samples the law at falling temperatures, from disorder until the field is frozen.
Field anneal(const Field& field, const Potentials& potentials, Runtime& runtime) {
  const double spread = typical_spread(field, potentials, runtime);
  if (spread == 0) return field;
  const Index n_pixels = field.lattice.n_pixels();
  const Index n_labels = field.n_labels;
  const Index cycles = std::clamp(stage_updates / n_pixels, least_cycles, most_cycles);

  double coldness = first_coldness;
  const auto cooled = [&](const double* values, const Index size, std::vector<double>& copy) {
    if (values == nullptr) return values;
    copy.resize(size);
    std::transform(values, values + size, copy.begin(), [&](const double value) {
      return std::clamp(value / spread * coldness, -1e150, 1e150);
    });
    return static_cast<const double*>(copy.data());
  };
  std::vector<double> theta;
  std::vector<double> label_alpha;
  std::vector<double> pixel_alpha;
  Chain chain(field, Method::blocks, 1, runtime);
  for (int stage = 0; stage < n_stages; ++stage, coldness *= cooling) {
    Potentials now = potentials;
    now.theta = cooled(now.theta, n_labels * n_labels * field.lattice.n_positions(), theta);
    now.label_alpha = cooled(now.label_alpha, n_labels, label_alpha);
    now.pixel_alpha = cooled(now.pixel_alpha, n_labels * n_pixels, pixel_alpha);
    chain.set_potentials(now);
    chain.run(cycles);
    runtime.finish_step();
  }
  return chain.field();
}

}  // namespace

void favour_own_terms(Field& field, const Potentials& potentials, Runtime& runtime) {
  const Energy energy(field, potentials);
  runtime.for_pieces(Pieces(field.lattice.n_pixels(), field.n_labels), [&](Index begin, Index end) {
    Energy::Run terms{};
    Energy::Run labels{};
    for_short_runs(field.lattice, begin, end, [&](Index pixel, Index site, const Index length) {
      energy.best_own(pixel, length, terms, labels);
      for (Index i = 0; i < length; ++i) {
        if (field.is_free(site + i)) field.labels[site + i] = static_cast<Label>(labels[i]);
      }
    });
  });
  field.refresh_ghosts();
}

void try_own_terms(Field& field, const Potentials& potentials, Runtime& runtime) {
  if (potentials.pixel_alpha == nullptr || field.n_labels < 2) return;
  if (!link_strengths(field, Energy(field, potentials))) return;
  Field favoured = field;
  favour_own_terms(favoured, potentials, runtime);
  Cuts(field, runtime).fuse(potentials, favoured);
}

ModeSearch search_mode(Field& field, const Potentials& potentials, const ModeSearch method,
                       Runtime& runtime) {
  if (method == ModeSearch::icm) {
    climb(field, potentials, runtime);
    return method;
  }
  runtime.expect_steps(usual_rounds * field.n_labels);
  const bool expressed = polish(field, potentials, runtime);
  if (method == ModeSearch::cut || (method == ModeSearch::best && expressed)) {
    return ModeSearch::cut;
  }
  runtime.expect_steps(2 * usual_rounds * field.n_labels + n_stages);
  Field annealed = anneal(field, potentials, runtime);
  polish(annealed, potentials, runtime);
  if (total_energy(annealed, potentials) > total_energy(field, potentials)) {
    field.labels = annealed.labels;
  }
  return ModeSearch::anneal;
}

}  // namespace mrf2d
