// Lloyd's algorithm for k-means.
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "bridge.h"

using namespace mrf2d;

namespace {

// The row of `centres` that is nearest to each row of `values`, from 1. The first wins a tie.
std::vector<int> nearest(const Rcpp::NumericMatrix& values, const Rcpp::NumericMatrix& centres) {
  const Index n = values.nrow();
  std::vector<int> member(n, 1);
  std::vector<double> best(n, -HUGE_VAL);
  std::vector<double> scores(n);  // minus half the squared distance, less what all centres share
  for (int k = 0; k < centres.nrow(); ++k) {
    double squares = 0;
    for (int c = 0; c < centres.ncol(); ++c) squares += unfused(centres(k, c) * centres(k, c));
    std::fill(scores.begin(), scores.end(), -squares / 2);
    for (int c = 0; c < centres.ncol(); ++c) {
      add_multiple(scores.data(), centres(k, c), values.begin() + c * n, n);
    }
    for (Index i = 0; i < n; ++i) {
      member[i] += int(scores[i] > best[i]) * (k + 1 - member[i]);
      best[i] = std::max(best[i], scores[i]);
    }
  }
  return member;
}

// An empty cluster keeps its centre.
void move_to_means(const Rcpp::NumericMatrix& values, const std::vector<int>& member,
                   Rcpp::NumericMatrix& centres) {
  const Index n = values.nrow();
  std::vector<double> sizes(centres.nrow());
  for (const int k : member) ++sizes[k - 1];
  for (int c = 0; c < centres.ncol(); ++c) {
    std::vector<double> sums(sizes.size());
    const double* column = values.begin() + c * n;
    for (Index i = 0; i < n; ++i) sums[member[i] - 1] += column[i];
    for (int k = 0; k < centres.nrow(); ++k) {
      if (sizes[k] > 0) centres(k, c) = sums[k] / sizes[k];
    }
  }
}

}  // namespace

// `values` has a row per pixel, and `start` one per cluster. It stops once less than the share
// `tolerance` of the pixels change clusters. Gives the `centres`, and the `member` of each pixel.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_lloyd(const Rcpp::NumericMatrix& values, const Rcpp::NumericMatrix& start,
                     const int most_passes, const double tolerance) {
  Rcpp::NumericMatrix centres = Rcpp::clone(start);
  std::vector<int> member(values.nrow());
  Runtime runtime = make_runtime();
  for (int pass = 0; pass < most_passes; ++pass) {
    const std::vector<int> before = std::exchange(member, nearest(values, centres));
    move_to_means(values, member, centres);
    runtime.spend(double(values.size()) * centres.nrow());
    Index moved = 0;
    for (std::size_t i = 0; i < member.size(); ++i) moved += Index(member[i] != before[i]);
    if (double(moved) / double(member.size()) < tolerance) break;
  }
  return Rcpp::List::create(Rcpp::Named("centres") = centres, Rcpp::Named("member") = member);
}
