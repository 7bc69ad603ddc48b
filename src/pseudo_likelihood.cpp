// Maximum pseudo-likelihood by Newton's method, and the parts of its sandwich.
#include <RcppArmadillo/Lighter>  // Lightest does not compile with clang

#include "design.h"
#include "estimators/products.h"
#include "estimators/regression.h"
#include "estimators/scores.h"

using namespace mrf2d;

namespace {

using Regressions = std::vector<std::unique_ptr<Regression>>;

double largest(const arma::vec& values) {
  double most = 0;
  for (const double value : values) most = std::max(most, std::abs(value));
  return most;
}

std::vector<double> plain(const arma::mat& values) { return {values.begin(), values.end()}; }

// A symmetric matrix in the active coefficients, as one in the parameters.
arma::mat project_square(const arma::vec& by_active, const Space& space, Runtime& runtime) {
  const auto side = Index(space.active.size());
  if (space.size() == 0) return {};
  if (space.basis.empty()) return arma::reshape(by_active, side, side);
  const std::vector<double> half = cross_product(plain(by_active), space.basis, side, runtime);
  const std::vector<double> whole = cross_product(space.basis, half, side, runtime);
  return arma::symmatu(arma::mat(whole.data(), space.size(), space.size()));
}

// The log pseudo-likelihood less ridge / 2 times the squared length of the parameters.
struct Objective {
  const Regressions& regressions;
  Space space;
  double ridge;
  Runtime& runtime;
  Index thinning = 1;
};

// NOLINTNEXTLINE(bugprone-exception-escape): Armadillo's moves may allocate
struct Estimate {
  Estimate(const Objective& objective, const arma::vec& at, const bool with_information)
      : parameters(at) {
    const Space& space = objective.space;
    const std::vector<double> coefficients = space.coefficients(at.memptr());
    arma::vec slopes(space.active.size(), arma::fill::zeros);
    arma::vec curvatures(with_information ? slopes.n_elem * slopes.n_elem : 0, arma::fill::zeros);
    for (const auto& regression : objective.regressions) {
      const Derivatives found =
          regression->evaluate(coefficients.data(), space.active, with_information,
                               objective.thinning, objective.runtime);
      log_pl += found.value;
      slopes += arma::vec(found.gradient);
      curvatures += arma::vec(found.information);
    }
    value = log_pl - (objective.ridge > 0 ? objective.ridge * arma::dot(at, at) / 2 : 0);
    gradient = arma::vec(space.project(slopes.memptr())) - objective.ridge * at;
    if (!with_information) return;
    information = project_square(curvatures, space, objective.runtime);
    information.diag() += objective.ridge;
  }

  arma::vec parameters;
  double log_pl = 0;
  double value = 0;
  arma::vec gradient;
  arma::mat information;
};

// The inverse of an information matrix, with the BFGS updates from any steps taken since.
class Inverse {
 public:
  // Damped just enough to get through directions that carry no information.
  explicit Inverse(const arma::mat& information) {
    const arma::mat identity = arma::eye(arma::size(information));
    double damping = 1e-13 * (1 + information.diag().max());
    while (!arma::chol(upper_, information + damping * identity) && std::isfinite(damping)) {
      damping *= 100;
    }
    lower_ = upper_.t();
  }

  void update(const arma::vec& step, const arma::vec& fall) {
    steps_.push_back(step / arma::dot(fall, step));
    falls_.push_back(fall);
    scales_.push_back(arma::dot(fall, step));
  }

  // Nocedal's two loops, which need no new factorisation.
  arma::vec times(arma::vec slopes) const {
    std::vector<double> shares(steps_.size());
    for (std::size_t i = steps_.size(); i-- > 0;) {
      shares[i] = arma::dot(steps_[i], slopes);
      slopes -= shares[i] * falls_[i];
    }
    const arma::vec half = arma::solve(arma::trimatl(lower_), slopes, arma::solve_opts::fast);
    arma::vec step = arma::solve(arma::trimatu(upper_), half, arma::solve_opts::fast);
    for (std::size_t i = 0; i < steps_.size(); ++i) {
      step += (shares[i] * scales_[i] - arma::dot(falls_[i], step)) * steps_[i];
    }
    return step;
  }

 private:
  arma::mat upper_;
  arma::mat lower_;
  std::vector<arma::vec> steps_;  // each divided by its scale
  std::vector<arma::vec> falls_;  // of the gradient
  std::vector<double> scales_;
};

// Where a Hessian costs as much as many gradients, BFGS updates of it serve for a few steps. None
// is longer than the first, lest it leap so far towards infinity that no slope is left to see.
arma::vec after_secant_steps(const Objective& objective, Estimate here, Inverse& inverse,
                             int& evaluations) {
  double longest = 3 + largest(here.parameters);
  for (int i = 0; i < 10; ++i) {
    arma::vec step = inverse.times(here.gradient);
    if (arma::dot(step, here.gradient) < 1e-9) break;
    step *= std::min(1.0, longest / largest(step));
    if (i == 0) longest = largest(step);
    const Estimate next(objective, here.parameters + step, false);
    ++evaluations;
    const arma::vec fall = here.gradient - next.gradient;
    if (!(next.value > here.value && arma::dot(fall, step) > 0)) break;
    inverse.update(step, fall);
    here = next;
  }
  return here.parameters;
}

// NOLINTNEXTLINE(bugprone-exception-escape): as for Estimate
struct Maximum {
  Estimate here;
  arma::vec near;  // where the last large step ended
  int evaluations = 1;
  bool converged = false;
  bool unbounded = false;
};

// Near a finite maximum each step promises about the square of the last one's gain. On the way to
// a maximum at infinity it promises a constant share of it, 1 / e, which is how that case is told.
Maximum maximise(const Objective& objective, const arma::vec& start) {
  constexpr int most_steps = 200;
  constexpr double negligible_gain = 1e-7;
  const bool is_wide = start.n_elem >= 48;
  Maximum found{Estimate(objective, start, true), start};
  Estimate& here = found.here;
  found.converged = start.empty();
  double last_gain = 0;
  int steady_steps = 0;
  bool after_newton_step = false;
  for (int iteration = 0; iteration < most_steps && !found.converged; ++iteration) {
    Inverse inverse(here.information);
    arma::vec step = inverse.times(here.gradient);
    const double gain = arma::dot(step, here.gradient);
    const double length = largest(step);
    steady_steps = after_newton_step && gain > 0.3 * last_gain && gain < 0.45 * last_gain
                       ? steady_steps + 1
                       : 0;
    found.converged = (gain < negligible_gain && (after_newton_step || length < 1e-4)) ||
                      (gain < 1e-3 && steady_steps >= 3 && objective.ridge == 0);
    found.unbounded =
        found.converged && after_newton_step && gain > 0.1 * last_gain && gain > 1e-12;
    if (last_gain > 1) found.near = here.parameters;
    last_gain = gain;

    if (found.converged && objective.ridge == 0 && length < 1e-4) {
      // So short a step gains what it promises, to within rounding.
      here.parameters += step;
      here.log_pl += gain / 2;
      break;
    }
    step *= std::min(1.0, (3 + largest(here.parameters)) / length);
    after_newton_step = true;
    if (is_wide && gain > (objective.ridge > 0 ? negligible_gain : 1e-2)) {
      const arma::vec further =
          after_secant_steps(objective, here, inverse, found.evaluations) - here.parameters;
      after_newton_step = further.is_zero();
      if (!after_newton_step) step = further;
    }
    for (int halvings = 0; halvings < 60; ++halvings, step /= 2) {
      const Estimate next(objective, here.parameters + step, !found.converged);
      ++found.evaluations;
      if (next.value < here.value - 1e-12 * std::abs(here.value)) continue;
      here = next;
      break;
    }
    if (objective.thinning == 1) objective.runtime.finish_step();
    objective.runtime.expect_steps(iteration + 4);
    objective.runtime.spend(std::pow(double(start.n_elem), 3));
  }
  return found;
}

// With many cases, a few of them take the long steps.
arma::vec nearer_start(Objective objective, const arma::vec& start) {
  Index n_cases = 0;
  for (const auto& regression : objective.regressions) n_cases += regression->n_cases();
  objective.thinning = 23;  // a prime, which seldom keeps step with a lattice
  if (n_cases < objective.thinning * (2000 + 200 * Index(start.n_elem))) return start;
  const Maximum rough = maximise(objective, start);
  return rough.converged && !rough.unbounded ? rough.here.parameters : start;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_regression(const Rcpp::List& fields) {
  Runtime runtime = make_runtime();
  auto regressions = std::make_unique<Regressions>();
  for (Observed& observed : sample_from_r(fields, runtime)) {
    const auto make = observed.field.n_labels == 2 ? make_logistic : make_multinomial;
    regressions->push_back(make(std::move(observed), runtime));
  }
  // The pointer keeps `fields` alive, since the terms' tables and values lie there.
  return Rcpp::XPtr<Regressions>(regressions.release(), true, R_NilValue, fields);
}

// R does not know how much memory a regression holds, so it would be slow to collect it.
// [[Rcpp::export(rng = false)]]
void cpp_release_regression(SEXP regression) { Rcpp::XPtr<Regressions>(regression).release(); }

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pl_derivatives(SEXP regression, const Rcpp::List& space,
                              const std::vector<double>& parameters, const bool with_information) {
  Runtime runtime = make_runtime();
  const Objective objective{*Rcpp::XPtr<Regressions>(regression), space_from_r(space), 0, runtime};
  const Estimate found(objective, arma::vec(parameters), with_information);
  return Rcpp::List::create(Rcpp::Named("value") = found.value,
                            Rcpp::Named("gradient") = plain(found.gradient),
                            Rcpp::Named("information") = plain(found.information));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_score_covariance(const Rcpp::List& fields, const Rcpp::List& space,
                                         const std::vector<double>& parameters) {
  Runtime runtime = make_runtime();
  const Space moving = space_from_r(space);
  const std::vector<double> coefficients = moving.coefficients(parameters.data());
  arma::vec sum(moving.active.size() * moving.active.size(), arma::fill::zeros);
  for (SEXP field : fields) {
    const Observed observed = observed_from_r(field, runtime);
    sum += arma::vec(score_covariance(observed, coefficients.data(), moving.active, runtime));
  }
  return plain(project_square(sum, moving, runtime));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pl_newton(SEXP regression, const Rcpp::List& space, const std::vector<double>& start,
                         const double ridge, SEXP progress) {
  Runtime runtime = make_runtime(progress);
  const Objective objective{*Rcpp::XPtr<Regressions>(regression), space_from_r(space), ridge,
                            runtime};
  const Maximum found = maximise(objective, nearer_start(objective, arma::vec(start)));
  return Rcpp::List::create(
      Rcpp::Named("par") = plain(found.here.parameters), Rcpp::Named("value") = found.here.log_pl,
      Rcpp::Named("evaluations") = found.evaluations, Rcpp::Named("converged") = found.converged,
      Rcpp::Named("unbounded") = found.unbounded, Rcpp::Named("near") = plain(found.near));
}
