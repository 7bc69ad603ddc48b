// A Gaussian mixture's parameters from the weighted moments of its pixels: the likeliest, or a
// draw.
#ifndef MRF2D_M_STEP_H
#define MRF2D_M_STEP_H

#include <RcppArmadillo/Lighter>  // Lightest does not compile with clang
#include <vector>

#include "hidden/gaussian_batch.h"

namespace mrf2d {

struct Constraints {
  arma::uvec held_means;  // per class, 1 where the value is kept
  arma::uvec held_covariances;
  bool equal_covariances = false;
  double least_share = 0;       // of the pooled variance, in any direction
  double outlier_distance = 0;  // squared Mahalanobis distance; infinite if no pixel is an outlier
  double spread_bound = 0;     // on a class's standard deviation against the pooled one; 0 for none
  bool free_shares = false;    // whether the site terms follow the logs of the classes' shares
  double evidence_weight = 1;  // a factor on the log-densities and the site terms
};

// NOLINTNEXTLINE(bugprone-exception-escape): Armadillo may allocate when it moves a matrix
struct Parameters {
  arma::mat means;         // channels x classes
  arma::cube covariances;  // channels x channels x classes
  arma::mat trend;         // terms x channels
  arma::vec sizes;         // expected pixels per class
  arma::vec site_terms;    // per class
  arma::uvec collapsed;    // 1 where a variance lies on the floor

  Mixture densities(const Constraints& constraints) const;

  // Updates the means, then the covariances, then the trend by weighted least squares.
  void maximise(const std::vector<double>& moments, const Constraints& constraints);

  // The same steps of a Gibbs sampler. The priors are weak, and centred on `start`.
  void draw(const std::vector<double>& moments, const Constraints& constraints,
            const Parameters& start);

  void move_towards(const Parameters& other, double share);

  // The largest change in a mean or a standard deviation.
  double distance(const Parameters& other) const;
};

}  // namespace mrf2d

#endif
