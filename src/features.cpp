// Features of an image's pixels. Only a few are held for all pixels at any time.
#include "image/features.h"

#include "bridge.h"
#include "runtime/pair.h"

using namespace mrf2d;

namespace {

// The list that filter_job() makes in R.
struct FilterBank {
  explicit FilterBank(const Rcpp::List& list) : n_features(Rcpp::as<int>(list["n_features"])) {
    const Rcpp::List channels = list["channels"];
    const Rcpp::IntegerVector dim = list["sides"];
    const Rcpp::NumericVector steps = list["spacing"];
    const Rcpp::IntegerVector channel = list["channel"];
    const Rcpp::IntegerVector kind = list["kind"];
    const Rcpp::NumericVector scale = list["scale"];
    const Rcpp::NumericVector window = list["window"];
    region = REAL(channels[0]);
    n_sides = int(dim.size());
    std::copy(dim.begin(), dim.end(), sides.begin());
    std::copy(steps.begin(), steps.end(), spacing.begin());
    for (Index i = 0; i < kind.size(); ++i) {
      filters.push_back(
          {REAL(channels[channel[i] - 1]), Filter::Kind(kind[i] - 1), scale[i], window[i]});
    }
  }

  Features features(Runtime& runtime) const { return {region, sides, n_sides, spacing, runtime}; }

  int n_features;
  const double* region;
  int n_sides;
  Sides sides{1, 1, 1};
  Scales spacing{1, 1, 1};
  std::vector<Filter> filters;
};

}  // namespace

// A matrix of `pixels` x features. They are counted from 1.
// [[Rcpp::export(rng = false)]]
SEXP cpp_features_at(const Rcpp::List& job, const Rcpp::IntegerVector& pixels) {
  Runtime runtime = make_runtime();
  const FilterBank bank(job);
  Rcpp::NumericVector values(allocate(REALSXP, pixels.size() * bank.n_features));
  Features features = bank.features(runtime);
  std::vector<Index> places;
  for (const int pixel : pixels) places.push_back(features.place(pixel - 1));
  double* out = values.begin();
  for (const Filter& filter : bank.filters) {
    features.apply(filter, [&](const float* feature) {
      for (const Index place : places) *out++ = feature[place];
    });
  }
  values.attr("dim") = Rcpp::Dimension(pixels.size(), bank.n_features);
  return values;
}

// The matrix of all pixels x features, times `slopes`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_feature_scores(const Rcpp::List& job, const Rcpp::NumericMatrix& slopes) {
  Runtime runtime = make_runtime();
  const FilterBank bank(job);
  const Index n_pixels = bank.sides[0] * bank.sides[1] * bank.sides[2];
  const Index n_scores = slopes.ncol();
  Rcpp::NumericVector scores(allocate(REALSXP, n_pixels * n_scores));
  std::fill(scores.begin(), scores.end(), 0.0);
  Features features = bank.features(runtime);
  double* out = scores.begin();
  const double* row = slopes.begin();
  for (const Filter& filter : bank.filters) {
    features.apply(filter, [&](const float* feature) {
      features.for_lines(double(n_scores), [&](Index pixel, const Index at, const Index length) {
        const std::vector<double> line(feature + at, feature + at + length);
        for (Index k = 0; k < n_scores; ++k) {
          add_multiple(out + k * n_pixels + pixel, row[k * bank.n_features], line.data(), length);
        }
      });
      ++row;
    });
  }
  scores.attr("dim") = Rcpp::Dimension(n_pixels, n_scores);
  return scores;
}
