#include "m_step.h"

#include <cmath>

namespace mrf2d {
namespace {

// In units of the image's own spread.
constexpr double least_variance = 1e-12;
constexpr double least_size = 1e-6;

// Raises the eigenvalues to `least`, and far enough for a Cholesky factor; tells if any was lower.
bool raise_eigenvalues(arma::mat& covariance, double least) {
  arma::vec values;
  arma::mat vectors;
  arma::eig_sym(values, vectors, arma::symmatu(covariance));
  least = std::max(least, 1e-12 * values.max());
  if (values.min() >= least) return false;
  covariance = vectors * arma::diagmat(arma::clamp(values, least, arma::datum::inf)) * vectors.t();
  return true;
}

// The upper triangle W for which W W' is the inverse.
arma::mat whitener(const arma::mat& covariance) {
  return arma::solve(arma::trimatu(arma::chol(arma::symmatu(covariance))),
                     arma::eye(arma::size(covariance)), arma::solve_opts::fast);
}

void keep_share_of(const arma::mat& pooled, const double share, arma::mat& covariance) {
  const arma::mat white = whitener(pooled);
  arma::mat relative = white.t() * covariance * white;
  if (!raise_eigenvalues(relative, share)) return;
  const arma::mat root = arma::chol(arma::symmatu(pooled));
  covariance = root.t() * relative * root;
}

arma::cube unpack(const std::vector<double>& moments, const arma::uword side) {
  arma::cube full(side, side, moments.size() / (side * (side + 1) / 2));
  auto next = moments.begin();
  for (arma::uword k = 0; k < full.n_slices; ++k) {
    for (arma::uword a = 0; a < side; ++a) {
      for (arma::uword b = 0; b <= a; ++b) full(a, b, k) = full(b, a, k) = *next++;
    }
  }
  return full;
}

// The change in the trend, after the means have moved by `shifts`.
arma::mat trend_step(const arma::cube& moments, const arma::mat& shifts,
                     const arma::cube& covariances) {
  const arma::uword n_channels = shifts.n_rows;
  const arma::uword n_terms = moments.n_rows - 1 - n_channels;
  const arma::span channels(1, n_channels);
  const arma::span terms(1 + n_channels, n_channels + n_terms);
  arma::mat normal(n_terms * n_channels, n_terms * n_channels, arma::fill::zeros);
  arma::mat pull(n_terms, n_channels, arma::fill::zeros);
  for (arma::uword k = 0; k < moments.n_slices; ++k) {
    const arma::mat& sums = moments.slice(k);
    const arma::mat white = whitener(covariances.slice(k));
    const arma::mat precision = white * white.t();
    normal += arma::kron(precision, arma::mat(sums(terms, terms)));
    pull += (sums(terms, channels) - sums(terms, arma::span(0)) * shifts.col(k).t()) * precision;
  }
  raise_eigenvalues(normal, 1e-300);
  const arma::mat white = whitener(normal);
  return arma::reshape(white * (white.t() * arma::vectorise(pull)), n_terms, n_channels);
}

}  // namespace

Mixture Parameters::densities(const Constraints& constraints) const {
  Mixture mixture;
  mixture.n_classes = static_cast<int>(means.n_cols);
  mixture.means.assign(means.begin(), means.end());
  mixture.trend.assign(trend.begin(), trend.end());
  for (arma::uword k = 0; k < means.n_cols; ++k) {
    const arma::mat white = whitener(covariances.slice(k)) / std::sqrt(2.0);
    mixture.whiteners.insert(mixture.whiteners.end(), white.begin(), white.end());
    mixture.log_peaks.push_back(arma::accu(arma::log(white.diag() / std::sqrt(arma::datum::pi))));
  }
  mixture.wild_below = arma::vec(mixture.log_peaks).min() - constraints.wild_distance / 2;
  return mixture;
}

void Parameters::maximise(const std::vector<double>& packed, const Constraints& constraints) {
  const arma::uword n_channels = means.n_rows;
  const arma::cube moments = unpack(packed, 1 + n_channels + trend.n_rows);
  const arma::span channels(1, n_channels);
  arma::mat shifts(arma::size(means), arma::fill::zeros);
  arma::cube scatters = covariances;
  arma::mat pooled(n_channels, n_channels, arma::fill::zeros);
  double pooled_size = least_size;
  for (arma::uword k = 0; k < means.n_cols; ++k) {
    sizes[k] = moments(0, 0, k);
    if (sizes[k] < least_size) continue;  // an empty class keeps what it had
    const arma::mat average = moments.slice(k) / sizes[k];
    if (constraints.held_means[k] == 0) shifts.col(k) = average(channels, arma::span(0));
    scatters.slice(k) = average(channels, channels) - shifts.col(k) * shifts.col(k).t();
    if (constraints.held_covariances[k] != 0) continue;
    pooled += sizes[k] * scatters.slice(k);
    pooled_size += sizes[k];
  }
  means += shifts;
  pooled /= std::max(least_size, pooled_size - least_size);
  const bool pooled_collapsed = raise_eigenvalues(pooled, least_variance);

  for (arma::uword k = 0; k < means.n_cols; ++k) {
    if (constraints.held_covariances[k] != 0) continue;
    arma::mat& covariance = covariances.slice(k);
    covariance = constraints.equal_covariances ? pooled : scatters.slice(k);
    if (constraints.least_share > 0) keep_share_of(pooled, constraints.least_share, covariance);
    collapsed[k] = arma::uword(raise_eigenvalues(covariance, least_variance) || pooled_collapsed);
  }
  if (trend.n_rows > 0) trend += trend_step(moments, shifts, covariances);
}

double Parameters::distance(const Parameters& other) const {
  double most = arma::abs(means - other.means).max();
  for (arma::uword k = 0; k < means.n_cols; ++k) {
    const arma::vec change =
        arma::sqrt(covariances.slice(k).diag()) - arma::sqrt(other.covariances.slice(k).diag());
    most = std::max(most, arma::abs(change).max());
  }
  return most;
}

}  // namespace mrf2d
