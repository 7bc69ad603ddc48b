#include "solvers/annealing.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "kernels/counts.h"
#include "model/potts.h"

namespace mrf2d {
namespace {

// `table` has the potential of each pair of labels, with a row and a column of 0 for "outside".
double sum_weighted(const Label* first, const Label* second, const double* weights,
                    const Index length, const double* table, const Index side) {
  const auto potential = [=](const Index i) { return table[first[i] + side * second[i]]; };
  Pair sum{};
  Index i = 0;
#pragma GCC unroll 2
  for (; i + 2 <= length; i += 2) {
    sum += unfused(load<Pair>(weights + i) * Pair{potential(i), potential(i + 1)});
  }
  if (i < length) sum[0] += unfused(weights[i] * potential(i));
  return sum[0] + sum[1];
}

double weighted_energy(const Field& field, const Potentials& potentials, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  const Index n_labels = field.n_labels;
  std::vector<Link> links = lattice.links();
  for (const int position : lattice.loops()) links.push_back({position, 0});
  std::vector<double> table((n_labels + 1) * (n_labels + 1));
  double energy = 0;
  for (const Link& link : links) {
    const double* slice = potentials.theta + link.position * n_labels * n_labels;
    for (Index b = 0; b < n_labels; ++b) {
      std::copy_n(slice + b * n_labels, n_labels, &table[b * (n_labels + 1)]);
    }
    const double* weights = potentials.pair_weights + link.position * lattice.n_pixels();
    const auto sum_piece = [&](const Index begin, const Index end, double* sum) {
      lattice.for_runs(begin, end, [&](const Index pixel, const Index site, const Index length) {
        const Label* at = &field.labels[site];
        *sum +=
            sum_weighted(at, at + link.offset, weights + pixel, length, table.data(), n_labels + 1);
      });
    };
    energy += runtime.sum_pieces(Pieces(lattice.n_pixels(), 0.5), 1, sum_piece)[0];
  }
  return energy;
}

// The energy of a chain's pairs. Under Potts potentials it follows from the tally of the sweeps,
// which costs less than a look at the field, and has less variance.
class EnergyMeter {
 public:
  EnergyMeter(Chain& chain, const Potentials& potentials, Runtime& runtime)
      : chain_(chain), potentials_(potentials), runtime_(runtime) {
    const Field& field = chain.field();
    if (potentials.pair_weights != nullptr || field.lattice.periodic()) return;
    strengths_ = potts_strengths(Conditional(field.lattice, field.n_labels, potentials));
    if (!strengths_) return;
    const std::vector<double> counts = count_pairs(field, runtime);
    const Index slice = Index{field.n_labels} * field.n_labels;
    for (const Link& link : field.lattice.links()) {
      const double* first = &counts[link.position * slice];
      const double unequal =
          potentials.theta[link.position * slice + std::min<Index>(1, slice - 1)];
      if_all_unequal_ += unfused(std::accumulate(first, first + slice, 0.0) * unequal);
    }
    tally_.counts = std::vector<std::atomic<Index>>(strengths_->size());
    chain.keep_tally(&tally_);
  }
  EnergyMeter(const EnergyMeter&) = delete;  // the chain points into it
  EnergyMeter& operator=(const EnergyMeter&) = delete;

  // Rough nanoseconds. What counting spends depends on the instruction set, and this must not.
  double cost() const {
    const Field& field = chain_.field();
    const double unweighted = strengths_ ? 0.02 : 0.01 * field.n_labels;
    const double per_pair = potentials_.pair_weights == nullptr ? unweighted : 0.5;
    return 1000 + per_pair * double(field.lattice.n_pixels()) * field.lattice.n_positions();
  }

  // Only the last cycle is tallied.
  void run(const int cycles) {
    tally_.is_paused = true;
    if (cycles > 1) chain_.run(cycles - 1);
    tally_.is_paused = false;
    chain_.run(1);
  }

  // After a run.
  double read() {
    if (tally_.n_sweeps == 0) return pair_energy(chain_.field(), potentials_, runtime_);
    double sum = 0;
    for (std::size_t link = 0; link < tally_.counts.size(); ++link) {
      sum += unfused(double(tally_.counts[link].exchange(0)) * strengths_.value()[link]);
    }
    return if_all_unequal_ + sum / (2 * std::exchange(tally_.n_sweeps, 0));
  }

 private:
  Chain& chain_;
  const Potentials& potentials_;
  Runtime& runtime_;
  std::optional<std::vector<double>> strengths_;
  double if_all_unequal_ = 0;
  EqualPairs tally_;
};

}  // namespace

double pair_energy(const Field& field, const Potentials& potentials, Runtime& runtime) {
  if (potentials.pair_weights != nullptr) return weighted_energy(field, potentials, runtime);
  const std::vector<double> counts = count_pairs(field, runtime);
  double energy = 0;
  for (std::size_t cell = 0; cell < counts.size(); ++cell) {
    energy += unfused(counts[cell] * potentials.theta[cell]);
  }
  return energy;
}

Annealing anneal(Chain& chain, const Potentials& potentials, const std::vector<double>& scales,
                 Runtime& runtime, const std::vector<int>& cycles) {
  const Field& field = chain.field();
  const Lattice& lattice = field.lattice;
  std::vector<double> scaled(Index{field.n_labels} * field.n_labels * lattice.n_positions());
  EnergyMeter meter(chain, potentials, runtime);
  Annealing found;
  chain.set_potentials(potentials);
  for (const double scale : scales) {
    std::transform(potentials.theta, potentials.theta + scaled.size(), scaled.begin(),
                   [scale](const double potential) { return scale * potential; });
    const double before = runtime.spent();
    chain.set_theta(scaled.data());
    meter.run(cycles[found.costs.size() % cycles.size()]);
    found.costs.push_back(std::round(runtime.spent() - before + meter.cost()));
    found.energies.push_back(meter.read());
  }
  chain.keep_tally(nullptr);
  return found;
}

}  // namespace mrf2d
