// The EM loop for a Gaussian mixture over a hidden field. See run_em() in R for the arguments.
#include "m_step.h"  // first, because Armadillo must come before Rcpp

#include <algorithm>
#include <cmath>

#include "bridge.h"
#include "hidden/hidden_field.h"

using namespace mrf2d;

namespace {

using Numbers = std::vector<double>;

Image read_image(const Rcpp::List& data) {
  Image image;
  const Rcpp::List channels = data["channels"];
  for (SEXP channel : channels) image.channels.push_back(REAL(channel));
  image.centres = Rcpp::as<Numbers>(data["centres"]);
  image.scales = Rcpp::as<Numbers>(data["scales"]);
  SEXP design = data["design"];
  image.n_terms = Rf_ncols(design);
  image.design = REAL(design);
  return image;
}

// The starting labels if there are any, else the pixels at which the first channel is not NA.
Field read_region(const Image& image, SEXP labels, const Model& model, Runtime& runtime) {
  Field field = field_from_r(labels, model, runtime);
  field.lattice.for_pixels(0, field.lattice.n_pixels(), [&](const Index pixel, const Index site) {
    if (std::isnan(image.channels[0][pixel])) field.labels[site] = field.outside;
  });
  return field;
}

Parameters read_parameters(const Rcpp::List& start) {
  const auto means = Rcpp::as<arma::mat>(start["means"]);
  const auto entries = Rcpp::as<Numbers>(start["covariances"]);
  return {means, arma::cube(entries.data(), means.n_rows, means.n_rows, means.n_cols),
          Rcpp::as<arma::mat>(start["trend"]), arma::vec(means.n_cols, arma::fill::zeros),
          arma::uvec(means.n_cols, arma::fill::zeros)};
}

Constraints read_constraints(const Rcpp::List& control) {
  return {Rcpp::as<arma::uvec>(control["held_means"]), Rcpp::as<arma::uvec>(control["held_sigmas"]),
          Rcpp::as<bool>(control["equal_vars"]), Rcpp::as<double>(control["least_share"]),
          Rcpp::as<double>(control["wild_distance"])};
}

// The strength at which the prior has this share of equal pairs. Both columns of `curve` rise.
double strength_for(const double agreement, const arma::mat& curve) {
  const double* shares = curve.colptr(1);
  const arma::uword above = std::upper_bound(shares, shares + curve.n_rows, agreement) - shares;
  if (above == 0 || above == curve.n_rows) return curve(std::max<arma::uword>(above, 1) - 1, 0);
  const double part = (agreement - shares[above - 1]) / (shares[above] - shares[above - 1]);
  return (1 - part) * curve(above - 1, 0) + part * curve(above, 0);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_em(const Rcpp::List& data, const Rcpp::List& law, const Rcpp::List& start,
                  const Rcpp::List& control) {
  Runtime runtime = make_runtime(control["progress"]);
  const Model model(law);
  const Image image = read_image(data);
  SEXP labels = start["labels"];
  const auto mean_field = Rcpp::as<bool>(control["mean_field"]);
  HiddenField hidden(read_region(image, labels, model, runtime), image, mean_field, runtime);

  const Constraints constraints = read_constraints(control);
  const auto tolerance = Rcpp::as<double>(control["tolerance"]);
  const auto most_iterations = Rcpp::as<int>(control["maxiter"]);
  const auto independent_iterations = Rcpp::as<int>(control["independent_iterations"]);
  const auto sweeps = Rcpp::as<int>(control["sweeps"]);
  const auto curve = Rcpp::as<arma::mat>(control["curve"]);
  const arma::vec theta(model.potentials.theta, model.n_cells());
  auto strength = Rcpp::as<double>(start["strength"]);
  Parameters parameters = read_parameters(start);
  const auto maximise = [&](const Numbers& moments) {
    const Parameters before = parameters;
    parameters.maximise(moments, constraints);
    runtime.finish_step();
    runtime.spend(1e4);
    return parameters.distance(before) < tolerance;
  };
  const auto use_strength = [&] { hidden.set_potentials(arma::vec(strength * theta).memptr()); };

  runtime.expect_steps(double(most_iterations) + independent_iterations);
  use_strength();
  for (int i = 0; i < independent_iterations; ++i) {
    if (maximise(hidden.independent_moments(parameters.densities(constraints)))) break;
  }
  if (labels == R_NilValue) hidden.start(parameters.densities(constraints));

  int iterations = 0;
  bool converged = false;
  for (; iterations < most_iterations && !converged; ++iterations) {
    converged = maximise(hidden.expect(parameters.densities(constraints), sweeps));
    converged = converged && hidden.settled();
    if (curve.is_empty()) continue;
    const double before = strength;
    strength = strength_for(hidden.agreement(strength), curve);
    converged = converged && std::abs(strength - before) < 1e-3;
    use_strength();
  }

  const Mixture mixture = parameters.densities(constraints);
  if (!mean_field) hidden.expect(mixture, sweeps);
  Rcpp::RObject probabilities;
  if (mean_field || Rcpp::as<bool>(control["probabilities"])) {
    const Index size = hidden.field().lattice.n_pixels() * mixture.n_classes;
    probabilities = allocate(REALSXP, size);
    std::fill_n(REAL(probabilities), size, NA_REAL);
    hidden.write_probabilities(mixture, REAL(probabilities));
    shape_as_layers(probabilities, model);
  }
  const bool held_out = mean_field && Rcpp::as<bool>(control["cross_validate"]);
  const double log_pl =
      held_out ? hidden.cross_validate(mixture) : hidden.log_pseudo_likelihood(mixture);
  using Rcpp::Named;
  return Rcpp::List::create(
      Named("means") = parameters.means, Named("covariances") = parameters.covariances,
      Named("trend") = parameters.trend, Named("sizes") = parameters.sizes,
      Named("collapsed") = parameters.collapsed, Named("strength") = strength,
      Named("iterations") = iterations, Named("converged") = converged, Named("log_pl") = log_pl,
      Named("labels") = field_to_r(hidden.field(), model, runtime),
      Named("probabilities") = probabilities);
}
