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

// A rare class with a spread of its own becomes the tail of a common one. So the bound holds in
// full only for a class with half of the pixels, and closes quickly on either side.
void bound_spread(const arma::mat& pooled, const double bound, const double share,
                  arma::mat& covariance) {
  const double most = std::pow(bound, 2 * std::pow(4 * share * (1 - share), 3));
  const arma::mat white = whitener(pooled);
  arma::vec values;
  arma::mat vectors;
  arma::eig_sym(values, vectors, arma::symmatu(white.t() * covariance * white));
  const arma::mat axes = arma::chol(arma::symmatu(pooled)).t() * vectors;
  covariance = axes * arma::diagmat(arma::clamp(values, 1 / most, most)) * axes.t();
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

arma::vec normal_noise(const arma::uword n) {
  arma::vec noise(n);
  for (double& value : noise) value = R::norm_rand();
  return noise;
}

// The top of a normal law, plus `noise` in its standard deviations.
arma::vec solve_normal(arma::mat precision, const arma::vec& pull, const arma::vec& noise) {
  raise_eigenvalues(precision, 1e-300);
  const arma::mat white = whitener(precision);
  return white * (white.t() * pull + noise);
}

// By Bartlett's decomposition.
arma::mat draw_inverse_wishart(const double df, arma::mat scatter) {
  const arma::uword n = scatter.n_rows;
  arma::mat factor(n, n, arma::fill::zeros);
  for (arma::uword j = 0; j < n; ++j) {
    factor(j, j) = std::sqrt(R::rchisq(df - double(j)));
    for (arma::uword i = j + 1; i < n; ++i) factor(i, j) = R::norm_rand();
  }
  raise_eigenvalues(scatter, least_variance);
  const arma::mat root = arma::solve(arma::trimatl(factor), arma::chol(arma::symmatu(scatter)),
                                     arma::solve_opts::fast);
  return root.t() * root;
}

// The change in the trend, after the means have moved by `shifts`.
arma::mat trend_step(const arma::cube& moments, const arma::mat& shifts,
                     const arma::cube& covariances, const arma::vec& noise) {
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
  return arma::reshape(solve_normal(normal, arma::vectorise(pull), noise), n_terms, n_channels);
}

}  // namespace

Mixture Parameters::densities(const Constraints& constraints) const {
  Mixture mixture;
  mixture.n_classes = static_cast<int>(means.n_cols);
  mixture.means.assign(means.begin(), means.end());
  const double weight = constraints.evidence_weight;
  for (const double term : site_terms) mixture.site_terms.push_back(weight * term);
  mixture.trend.assign(trend.begin(), trend.end());
  for (arma::uword k = 0; k < means.n_cols; ++k) {
    const arma::mat white = whitener(covariances.slice(k)) / std::sqrt(2.0);
    for (const double entry : white) mixture.whiteners.push_back(std::sqrt(weight) * entry);
    mixture.log_peaks.push_back(weight *
                                arma::accu(arma::log(white.diag() / std::sqrt(arma::datum::pi))));
  }
  mixture.outlier_below = (arma::vec(mixture.log_peaks) + arma::vec(mixture.site_terms)).min() -
                          weight * constraints.outlier_distance / 2;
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
  if (constraints.free_shares) site_terms = arma::log((sizes + 1) / (sizes.max() + 1));
  pooled /= std::max(least_size, pooled_size - least_size);
  const bool pooled_collapsed = raise_eigenvalues(pooled, least_variance);

  for (arma::uword k = 0; k < means.n_cols; ++k) {
    if (constraints.held_covariances[k] != 0) continue;
    arma::mat& covariance = covariances.slice(k);
    covariance = constraints.equal_covariances ? pooled : scatters.slice(k);
    if (constraints.least_share > 0) keep_share_of(pooled, constraints.least_share, covariance);
    if (constraints.spread_bound > 0 && !constraints.equal_covariances) {
      bound_spread(pooled, constraints.spread_bound, std::min(1.0, sizes[k] / pooled_size),
                   covariance);
    }
    collapsed[k] = arma::uword(raise_eigenvalues(covariance, least_variance) || pooled_collapsed);
  }
  if (trend.n_rows > 0)
    trend += trend_step(moments, shifts, covariances, arma::zeros(trend.n_elem));
}

void Parameters::draw(const std::vector<double>& packed, const Constraints& constraints,
                      const Parameters& start) {
  const arma::uword n_channels = means.n_rows;
  const arma::cube moments = unpack(packed, 1 + n_channels + trend.n_rows);
  const arma::span channels(1, n_channels);
  // A covariance's prior counts as one pixel with the classes' average spread.
  const double prior_df = double(n_channels) + 2;
  const arma::mat prior_scatter = arma::cube(arma::mean(start.covariances, 2)).slice(0);
  const arma::uvec drawn = arma::find(constraints.held_covariances == 0);
  arma::mat pooled = prior_scatter;
  for (arma::uword k = 0; k < means.n_cols; ++k) sizes[k] = moments(0, 0, k);
  for (const arma::uword k : drawn) pooled += moments.slice(k)(channels, channels);
  pooled = draw_inverse_wishart(prior_df + arma::accu(sizes(drawn)), pooled);
  for (const arma::uword k : drawn) {
    arma::mat& covariance = covariances.slice(k);
    const arma::mat scatter = prior_scatter + moments.slice(k)(channels, channels);
    covariance =
        constraints.equal_covariances ? pooled : draw_inverse_wishart(prior_df + sizes[k], scatter);
    if (constraints.least_share > 0) keep_share_of(pooled, constraints.least_share, covariance);
    raise_eigenvalues(covariance, least_variance);
  }

  constexpr double prior_precision = 1.0 / 16;  // a standard deviation of the image's range
  arma::mat shifts(arma::size(means), arma::fill::zeros);
  for (arma::uword k = 0; k < means.n_cols; ++k) {
    if (constraints.held_means[k] != 0) continue;
    const arma::mat white = whitener(covariances.slice(k));
    const arma::mat precision = white * white.t();
    shifts.col(k) =
        solve_normal(sizes[k] * precision + prior_precision * arma::eye(arma::size(precision)),
                     precision * moments.slice(k)(channels, arma::span(0)) +
                         prior_precision * (start.means.col(k) - means.col(k)),
                     normal_noise(n_channels));
  }
  means += shifts;
  if (trend.n_rows > 0)
    trend += trend_step(moments, shifts, covariances, normal_noise(trend.n_elem));
}

void Parameters::move_towards(const Parameters& other, const double share) {
  means += share * (other.means - means);
  covariances += share * (other.covariances - covariances);
  trend += share * (other.trend - trend);
  sizes += share * (other.sizes - sizes);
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
