// Maximum pseudo-likelihood by Newton's method.
#include <RcppArmadillo/Lighter>  // Lightest does not compile with clang

#include "bridge.h"
#include "inference/regression.h"

using namespace mrf2d;

namespace {

// The log pseudo-likelihood less ridge / 2 times the squared length of the parameters.
struct Estimate {
  Estimate(const Regression& regression, const arma::vec& at, const double ridge, Runtime& runtime)
      : parameters(at) {
    const Derivatives found = regression.evaluate(at.memptr(), true, runtime);
    value = found.value - (ridge > 0 ? ridge * arma::dot(at, at) / 2 : 0);
    gradient = arma::vec(found.gradient) - ridge * at;
    information = arma::reshape(arma::vec(found.information), at.n_elem, at.n_elem);
    information.diag() += ridge;
  }

  // Damped just enough to get through directions that carry no information.
  arma::vec newton_step() const {
    const arma::mat identity = arma::eye(arma::size(information));
    arma::mat root;
    double damping = 1e-13 * (1 + information.diag().max());
    while (!arma::chol(root, information + damping * identity) && std::isfinite(damping)) {
      damping *= 100;
    }
    const arma::vec half = arma::solve(arma::trimatl(root.t()), gradient, arma::solve_opts::fast);
    return arma::solve(arma::trimatu(root), half, arma::solve_opts::fast);
  }

  arma::vec parameters;
  double value = 0;
  arma::vec gradient;
  arma::mat information;
};

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_regression(SEXP labels, const Rcpp::List& model) {
  Runtime runtime = make_runtime();
  auto* regression =
      new Regression(field_from_r(labels, Model(model), runtime), Model(model).family, runtime);
  // The pointer keeps `model` alive, since the family's table lies there.
  return Rcpp::XPtr<Regression>(regression, true, R_NilValue, model);
}

// R does not know how much memory a regression holds, so it would be slow to collect it.
// [[Rcpp::export(rng = false)]]
void cpp_release_regression(SEXP regression) { Rcpp::XPtr<Regression>(regression).release(); }

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pl_derivatives(SEXP regression, const std::vector<double>& parameters,
                              const bool with_information) {
  Runtime runtime = make_runtime();
  const Derivatives found =
      Rcpp::XPtr<Regression>(regression)->evaluate(parameters.data(), with_information, runtime);
  return Rcpp::List::create(Rcpp::Named("value") = found.value,
                            Rcpp::Named("gradient") = found.gradient,
                            Rcpp::Named("information") = found.information);
}

// Near a finite maximum each step promises about the square of the last one's gain. On the way to
// a maximum at infinity it promises a constant share of it, which is how that case is told.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pl_newton(SEXP pointer, const std::vector<double>& start, const double ridge,
                         SEXP progress) {
  constexpr int most_steps = 200;
  constexpr double negligible_gain = 1e-7;
  const Regression& regression = *Rcpp::XPtr<Regression>(pointer);
  Runtime runtime = make_runtime(progress);
  Estimate here(regression, arma::vec(start), ridge, runtime);
  int evaluations = 1;
  double last_gain = 0;
  bool converged = start.empty();
  bool unbounded = false;
  for (int iteration = 0; iteration < most_steps && !converged; ++iteration) {
    arma::vec step = here.newton_step();
    const double gain = arma::dot(step, here.gradient);
    converged = gain < negligible_gain && iteration > 0;
    unbounded = converged && gain > 0.1 * last_gain && gain > 1e-12;
    last_gain = gain;

    const double longest = 3 + arma::abs(here.parameters).max();
    step *= std::min(1.0, longest / arma::abs(step).max());
    for (int halvings = 0; halvings < 60; ++halvings, step /= 2) {
      const Estimate next(regression, here.parameters + step, ridge, runtime);
      ++evaluations;
      if (next.value < here.value - 1e-12 * std::abs(here.value)) continue;
      here = next;
      break;
    }
    runtime.finish_step();
    runtime.expect_steps(iteration + 4);
    runtime.spend(std::pow(double(start.size()), 3));
  }
  const double penalty = ridge * arma::dot(here.parameters, here.parameters) / 2;
  return Rcpp::List::create(
      Rcpp::Named("par") = arma::conv_to<std::vector<double>>::from(here.parameters),
      Rcpp::Named("value") = here.value + (ridge > 0 ? penalty : 0),
      Rcpp::Named("evaluations") = evaluations, Rcpp::Named("converged") = converged,
      Rcpp::Named("unbounded") = unbounded);
}
