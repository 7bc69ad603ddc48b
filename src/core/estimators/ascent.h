// One stage of preconditioned stochastic approximation: the chains run on, while the parameters
// follow the gap between the statistics of the data and those of the chains.
#ifndef MRF2D_CORE_ASCENT_H
#define MRF2D_CORE_ASCENT_H

#include <vector>

#include "estimators/ensemble.h"

namespace mrf2d {

// The parameters are `start` plus `root` times x, where x has a standard error of about 1.
struct AscentPlan {
  std::vector<double> start;
  std::vector<double> root;
  std::vector<double> pull;       // minus the slope of any penalty in x, at 0
  std::vector<double> precision;  // and its curvature
  double rate;                    // the share of Newton's step that an update takes
  double radius;                  // the longest such step, in x
  double largest_move;            // of any parameter in one update
  Index n_updates;
  Index n_draws;  // for each update
  Index cycles;   // between draws
};

// Column-major matrices with a row per draw.
struct AscentPath {
  std::vector<double> parameters;
  std::vector<double> simulated;
  std::vector<double> observed;
  std::vector<double> last;  // the parameters after the last update
};

// `data` gives the observed statistics. If it `has_gaps`, its free pixels are labels that were not
// observed, and it is run too.
AscentPath ascend(Ensemble& model, Ensemble& data, bool has_gaps, const AscentPlan& plan,
                  Runtime& runtime);

}  // namespace mrf2d

#endif
