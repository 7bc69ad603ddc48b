#include "inference/annealing.h"

#include <algorithm>
#include <numeric>

#include "kernels/counts.h"

namespace mrf2d {

std::vector<double> anneal(Chain& chain, const std::vector<double>& theta,
                           const std::vector<double>& scales, Runtime& runtime) {
  std::vector<double> energies;
  std::vector<double> scaled(theta.size());
  for (const double scale : scales) {
    std::transform(theta.begin(), theta.end(), scaled.begin(),
                   [scale](const double potential) { return scale * potential; });
    chain.set_potentials({scaled.data()});
    chain.run(1);
    const std::vector<double> counts = count_pairs(chain.field(), runtime);
    energies.push_back(std::inner_product(counts.begin(), counts.end(), theta.begin(), 0.0));
  }
  return energies;
}

}  // namespace mrf2d
