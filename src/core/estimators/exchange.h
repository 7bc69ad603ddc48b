// The exchange algorithm with bridges (Murray, Ghahramani and MacKay 2006). A field drawn at the
// proposal and led back to the present point estimates the ratio of their normalising constants.
//
// Such a step offers one field one exchange. A pool of proposals, each with its field, can be
// exchanged again and again, with each other and with the data's point, at no further cost: the
// constants cancel in any permutation.
#ifndef MRF2D_CORE_EXCHANGE_H
#define MRF2D_CORE_EXCHANGE_H

#include <vector>

#include "estimators/ensemble.h"

namespace mrf2d {

// The parameters are scaled so that the posterior is roughly a standard normal law. Its logarithm
// is slope' x - x' precision x / 2, less that of the model's normalising constant.
struct ExchangePlan {
  std::vector<double> slope;        // of the prior at 0, plus the statistics of the data
  std::vector<double> precision;    // of the prior
  std::vector<double> information;  // roughly, the covariance of the statistics
  double stride;                    // up to 1, which makes proposals independent of the past
  Index cycles;                     // that draw the fields at a proposal
  Index bridge_cycles;              // at each level of a bridge
  Index pool;                       // the most draws from one; 0 for bridges alone
  Index fields_per_draw;            // in a pool
};

class Exchange {
 public:
  // The fields of `auxiliary` should be typical of the model near `point`.
  Exchange(Ensemble& auxiliary, ExchangePlan plan, std::vector<double> point, std::uint64_t seed);

  // The next points of the chain, from one to `most`: that of a step by a bridge, or those
  // of a pool that follows it.
  std::vector<std::vector<double>> advance(Index most);

 private:
  struct Pool {
    std::vector<std::vector<double>> points;
    std::vector<std::vector<double>> logs;  // of the weights, by field and point; the data first
  };

  double normal();
  double student_scale(const std::vector<double>& given);
  std::vector<double> propose();
  double log_weight(const std::vector<double>& x) const;
  double along_bridge(const std::vector<double>& move);
  void step_by_bridge();
  std::vector<std::vector<double>> spread_points(Index size);
  Pool draw_pool(Index size);
  std::vector<Index> visit(const Pool& pool, Index n);
  std::vector<std::vector<double>> draw_from_pool(Index n_draws);

  Ensemble& auxiliary_;
  ExchangePlan plan_;
  Random random_;
  int freedom_;  // of the Student law that proposals keep invariant
  std::vector<double> point_;
  Ensemble::Labels held_;
  Ensemble::Labels drawn_;
};

}  // namespace mrf2d

#endif
