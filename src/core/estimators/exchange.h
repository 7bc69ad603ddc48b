// The exchange algorithm with bridges (Murray, Ghahramani and MacKay 2006). A field drawn at the
// proposal and led back to the present point estimates the ratio of their normalising constants.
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
};

class Exchange {
 public:
  // The fields of `auxiliary` should be typical of the model near `point`.
  Exchange(Ensemble& auxiliary, ExchangePlan plan, std::vector<double> point, std::uint64_t seed);

  const std::vector<double>& point() const { return point_; }

  // Leaves the auxiliary fields that were drawn at the point where it ends.
  void step();

 private:
  double normal();
  std::vector<double> propose();
  double log_weight(const std::vector<double>& x) const;
  double along_bridge(const std::vector<double>& move);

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
