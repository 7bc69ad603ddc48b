// The statistic of a Potts field with pair weights.
#ifndef MRF2D_CORE_PAIR_SUMS_H
#define MRF2D_CORE_PAIR_SUMS_H

#include "model/conditional.h"

namespace mrf2d {

// The weights of the region's pairs, summed.
struct PairSums {
  double equal;
  double all;
};

inline PairSums sum_pairs(const Field& field, const Conditional& law, Runtime& runtime) {
  const Lattice& lattice = field.lattice;
  const Label* labels = &field.labels[lattice.first_site()];
  const Label outside = field.outside;
  const auto sum_piece = [&](const Index begin, const Index end, double* sums) {
    for (int d = 0; d < law.n_neighbours(); d += 2) {
      const Label* others = labels + lattice.offsets()[d];
      if (law.is_weighted()) {
        for (Index i = begin; i < end; ++i) {
          if (labels[i] == outside || others[i] == outside) continue;
          const double weight = law.pair_weight(d, lattice.first_site() + i);
          sums[0] += labels[i] == others[i] ? weight : 0;
          sums[1] += weight;
        }
        continue;
      }
      int equal = 0;
      int all = 0;
#ifdef _OPENMP
#pragma omp simd reduction(+ : equal, all)
#endif
      for (Index i = begin; i < end; ++i) {
        equal += int(labels[i] != outside) & int(labels[i] == others[i]);
        all += int(labels[i] != outside) & int(others[i] != outside);
      }
      sums[0] += equal;
      sums[1] += all;
    }
  };
  const Pieces pieces(lattice.end_site() - lattice.first_site(), 0.5 + 0.3 * law.n_neighbours());
  const std::vector<double> sums = runtime.sum_pieces(pieces, 2, sum_piece);
  return {sums[0], sums[1]};
}

}  // namespace mrf2d

#endif
