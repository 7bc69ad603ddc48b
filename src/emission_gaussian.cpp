// A normal law per class, about a trend that all classes share.
#include "m_step.h"  // first, because Armadillo must come before Rcpp

#include <optional>

#include "drift_list.h"
#include "emissions.h"

namespace mrf2d {
namespace {

using Numbers = std::vector<double>;

// The list that gaussian_emission() makes in R. It points into that list.
struct GaussianList {
  explicit GaussianList(const Rcpp::List& list)
      : constraints{Rcpp::as<arma::uvec>(list["held_means"]),
                    Rcpp::as<arma::uvec>(list["held_sigmas"]),
                    Rcpp::as<bool>(list["equal_vars"]),
                    Rcpp::as<double>(list["least_share"]),
                    Rcpp::as<double>(list["outlier_distance"]),
                    Rcpp::as<double>(list["spread_bound"]),
                    Rcpp::as<bool>(list["free_shares"]),
                    Rcpp::as<double>(list["evidence_weight"])},
        drift(list["drift"]),
        drift_every(Rcpp::as<int>(list["drift_every"])),
        learns(Rcpp::as<bool>(list["learns"])) {
    const Rcpp::List channels = list["channels"];
    for (SEXP channel : channels) image.channels.push_back(REAL(channel));
    image.centres = Rcpp::as<Numbers>(list["centres"]);
    image.scales = Rcpp::as<Numbers>(list["scales"]);
    SEXP design = list["design"];
    image.n_terms = Rf_ncols(design);
    image.design = REAL(design);

    const auto means = Rcpp::as<arma::mat>(list["means"]);
    const auto entries = Rcpp::as<Numbers>(list["covariances"]);
    start = {means,
             arma::cube(entries.data(), means.n_rows, means.n_rows, means.n_cols),
             Rcpp::as<arma::mat>(list["trend"]),
             arma::vec(means.n_cols, arma::fill::zeros),
             Rcpp::as<arma::vec>(list["site_terms"]),
             arma::uvec(means.n_cols, arma::fill::zeros)};
  }

  Image image;
  Parameters start;
  Constraints constraints;
  SEXP drift;  // may be NULL
  int drift_every;
  bool learns;
};

class GaussianEmission final : public BoundEmission {
 public:
  GaussianEmission(const GaussianList& list, const HiddenField& hidden)
      : data_(hidden, list.image),
        constraints_(list.constraints),
        start_(list.start),
        parameters_(list.start),
        average_(list.start),
        mixture_(parameters_.densities(constraints_)),
        drift_every_(list.drift_every),
        learns_(list.learns) {
    if (list.drift == R_NilValue) return;
    shading_.emplace(hidden, drift_from_r(list.drift));
    unshade();
    if (drift_every_ > 0) drift_move_ = arma::datum::inf;
  }

  std::unique_ptr<Batch> make_batch() override {
    return std::make_unique<GaussianBatch>(data_, mixture_, learns_,
                                           drift_is_due() ? &*shading_ : nullptr);
  }

  double site_term(const int k) const override { return mixture_.site_terms[k]; }

  Index n_moments() const override {
    return learns_ ? GaussianBatch::n_moments(data_) * mixture_.n_classes : 0;
  }

  double refit(const Moments& moments) override {
    if (!learns_) return 0;
    const Parameters before = parameters_;
    parameters_.maximise(moments, constraints_);
    mixture_ = parameters_.densities(constraints_);
    if (drift_is_due()) {
      // The level belongs to the means, unless they are held.
      const double moved = shading_->refit(!arma::any(constraints_.held_means));
      const arma::mat levels = parameters_.means.each_col() - arma::vec(data_.zeros);
      drift_move_ = moved * arma::abs(levels).max() / drift_every_;
      unshade();
    }
    ++n_refits_;
    return std::max(parameters_.distance(before), drift_move_);
  }

  Numbers draw(const Moments& moments, const bool kept) override {
    if (!learns_) return {};
    parameters_.draw(moments, constraints_, start_);
    mixture_ = parameters_.densities(constraints_);
    if (kept) average_.move_towards(parameters_, 1 / ++n_kept_);
    Numbers trace = mixture_.means;
    for (arma::uword k = 0; k < parameters_.means.n_cols; ++k) {
      const arma::vec sigmas = arma::sqrt(parameters_.covariances.slice(k).diag());
      trace.insert(trace.end(), sigmas.begin(), sigmas.end());
    }
    return trace;
  }

  void take_average() override {
    parameters_ = average_;
    mixture_ = parameters_.densities(constraints_);
  }

  Rcpp::List parameters() const override {
    using Rcpp::Named;
    return Rcpp::List::create(
        Named("means") = parameters_.means, Named("covariances") = parameters_.covariances,
        Named("trend") = parameters_.trend, Named("sizes") = parameters_.sizes,
        Named("collapsed") = parameters_.collapsed,
        Named("site_terms") = Numbers(parameters_.site_terms.begin(), parameters_.site_terms.end()),
        Named("drift_values") = shading_ ? shading_->drift().values() : Numbers(),
        Named("log_drift") = shading_ ? shading_->sum_of_logs() : 0.0);
  }

 private:
  bool drift_is_due() const {
    return shading_ && drift_every_ > 0 && (n_refits_ + 1) % drift_every_ == 0;
  }

  void unshade() {
    shading_->renew([&](const Index i, const double factor) { data_.multiply(i, factor); });
  }

  Observations data_;
  Constraints constraints_;
  Parameters start_;
  Parameters parameters_;
  Parameters average_;
  double n_kept_ = 0;
  Mixture mixture_;
  std::optional<Shading> shading_;
  int drift_every_;
  bool learns_;
  int n_refits_ = 0;
  double drift_move_ = 0;  // the last, per refit
};

}  // namespace

std::unique_ptr<BoundEmission> gaussian_emission(const Rcpp::List& list,
                                                 const HiddenField& hidden) {
  return std::make_unique<GaussianEmission>(GaussianList(list), hidden);
}

}  // namespace mrf2d
