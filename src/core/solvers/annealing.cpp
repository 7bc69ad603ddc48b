#include "solvers/annealing.h"

#include <algorithm>
#include <cmath>

#include "kernels/counts.h"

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
                 Runtime& runtime) {
  const Field& field = chain.field();
  const Lattice& lattice = field.lattice;
  std::vector<double> scaled(Index{field.n_labels} * field.n_labels * lattice.n_positions());
  // What counting spends depends on the instruction set, and these costs must not.
  const double per_pair = potentials.pair_weights == nullptr ? 0.01 * field.n_labels : 0.5;
  const double looking = 1000 + per_pair * double(lattice.n_pixels()) * lattice.n_positions();
  Annealing found;
  chain.set_potentials(potentials);
  for (const double scale : scales) {
    std::transform(potentials.theta, potentials.theta + scaled.size(), scaled.begin(),
                   [scale](const double potential) { return scale * potential; });
    const double before = runtime.spent();
    chain.set_theta(scaled.data());
    chain.run(1);
    found.costs.push_back(std::round(runtime.spent() - before + looking));
    found.energies.push_back(pair_energy(field, potentials, runtime));
  }
  return found;
}

}  // namespace mrf2d
